"""The time and the memory that a piece of work may take, and how it reports its progress."""

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from rbd.model.values import NOT_NEGATIVE, POSITIVE, number_of
from rbd.solver.circuit import Poll

Progress: TypeAlias = Callable[[str, float], None]  # the task at hand, and the share of it done
GIB = 2**30


class Exhausted(Exception):
    """The work was stopped. The argument says what ran out: time, memory, width or depth."""


class Budget:
    def __init__(self, seconds: float | None, memory: float | None = None, progress: Progress | None = None) -> None:
        """The clock starts now. `memory` is in GiB."""
        self.seconds = math.inf if seconds in (None, math.inf) else number_of("budget", seconds, NOT_NEGATIVE)
        self.memory = (
            _default_memory() if memory is None else int(min(number_of("memory", memory, POSITIVE), 2**20) * GIB)
        )
        self.progress = progress
        self._start = time.monotonic()

    def moment(self, share: float) -> float:
        """The reading of time.monotonic() when this share of the time is spent."""
        return self._start + share * self.seconds

    def left(self) -> float:
        return max(self.moment(1) - time.monotonic(), 0)

    def part(self, share: float) -> "Budget":
        """A budget from now on, with this share of the time that is left."""
        return Budget(share * self.left(), max(self.memory, 1) / GIB, self.progress)

    def afresh(self, task: str) -> Poll:
        """For work that is put off until it is asked for, and then has the whole time to itself."""
        return self.poll(task, time.monotonic() + self.seconds)

    def poll(self, task: str, until: float = math.inf) -> Poll:
        """What long work calls now and then. Python also handles Ctrl-C during the call."""

        def poll(done: float) -> None:
            if time.monotonic() > until:
                raise Exhausted("time")
            if self.progress is not None:
                self.progress(task, done)

        return poll


@contextmanager
def memory_as_budget() -> Iterator[None]:
    """The kernel's own limit, and the system's refusal of more memory, both end the budget."""
    try:
        yield
    except MemoryError as error:
        raise Exhausted("width" if "too wide" in str(error) else "memory") from None


def _default_memory() -> int:
    """3 GiB, or half of the machine's memory if that is less."""
    try:
        return min(3 * GIB, os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2)
    except (AttributeError, ValueError, OSError):  # Windows has no sysconf
        return 3 * GIB
