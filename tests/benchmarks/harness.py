"""Runs each measurement in a process of its own, for its time, its peak memory and its answer."""

import multiprocessing
import resource
import subprocess
import sys
import time
from dataclasses import dataclass


@dataclass
class Result:
    seconds: float
    mebibytes: float
    value: object

    def __str__(self):
        return f"{self.seconds:.3g} s"


def _child(prepare, arguments, repeats, pipe):
    best = None
    for _ in range(repeats):
        work = prepare(*arguments)
        start = time.perf_counter()
        value = work()
        seconds = time.perf_counter() - start
        best = seconds if best is None else min(best, seconds)
        if seconds > 15:
            break
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    pipe.send(Result(best, peak, value))


def measure(prepare, *arguments, repeats=3, limit=300):
    """Times `prepare(*arguments)()`, without the preparing. The best of `repeats` counts, or the
    first run if that takes over 15 seconds. Returns None past `limit` seconds."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(prepare, arguments, repeats, sender))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(limit) else None
    finally:
        process.kill()
        process.join()


def command(*arguments):
    """The seconds that a whole command takes, and its output."""
    start = time.perf_counter()
    output = subprocess.run(list(map(str, arguments)), check=True, capture_output=True, text=True).stdout
    return time.perf_counter() - start, output


def table(*header):
    print()
    row(*header)
    row(*["---"] * len(header))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def agree(value, expected, tolerance=1e-9):
    if abs(value - expected) > tolerance * abs(expected):
        raise SystemExit(f"Wrong answer: {value!r}, not {expected!r}")
