"""What a call and a command cost beside their work. Prints the tables of docs/performance.md.

python tests/benchmarks/overheads.py
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import generators
import numpy as np
from harness import agree, command, measure, row, table

BRIDGE = Path(__file__).parents[2] / "models" / "bridge.dot"


def curve(model, at_once):
    import rbd

    solution, times = rbd.solve(model), np.linspace(1, 2000, 1000)
    return lambda: sum(solution.reliability(times) if at_once else map(solution.reliability, times))


if __name__ == "__main__":
    table("A curve of 1,000 times", "In one call", "In 1,000 calls", "Ratio")
    for name, model in {
        "the bridge": BRIDGE,
        "4 x 4 grid of links": generators.grid("links", 4, rate=1e-4),
        "10 x 10 grid of links": generators.grid("links", 10, rate=1e-4),
    }.items():
        one, many = (measure(curve, model, at_once) for at_once in (True, False))
        agree(one.value, many.value)
        row(name, one, many, f"{many.seconds / one.seconds:.1f}")
    table("Whole command, best of 15", "rbd", "Importing numpy and networkx", "Times as long")
    pair = (
        [Path(sys.executable).with_name("rbd"), "solve", BRIDGE, "-t", 1000],
        [sys.executable, "-c", "import numpy, networkx"],
    )
    ours, bare = np.min([[command(*words)[0] for words in pair] for _ in range(15)], axis=0)
    row("`rbd solve` on the bridge", f"{ours:.3g} s", f"{bare:.3g} s", f"{ours / bare:.2f}")
    for option in ("--version", "--help"):
        seconds = min(command(pair[0][0], option)[0] for _ in range(15))
        row(f"`rbd {option}`", f"{seconds:.3g} s", f"{bare:.3g} s", f"{seconds / bare:.2f}")
