"""Safety functions. Prints the table of docs/performance.md.

python tests/benchmarks/safety.py
"""

import time
from pathlib import Path

from harness import agree, row, table

import rbd

TRIP = Path(__file__).parents[2] / "models" / "trip.dot"


def fifty_channels():
    """Twenty groups, no two of them alike."""
    groups = [
        rbd.Block(
            f"group {i}",
            units=2 + i % 2,
            need=1 + i % 2,
            lambda_du=1e-7 * (1 + i),
            lambda_dd=5e-7 * (1 + i),
            ccf_beta=0.05,
            test_interval="1 month",
            test_coverage=0.95,
            mttr=(8, 24, 72)[i % 3],
        )
        for i in range(20)
    ]
    return rbd.series(groups)


def staggered():
    data = {"lambda_du": 2e-6, "lambda_dd": 5e-6, "ccf_beta": 0.05, "test_coverage": 0.9, "mttr": 8}
    return rbd.Block("a", units=4, need=2, stagger=True, test_interval="1 year", **data)


def seconds(work):
    """Of the processor, and the best of five."""
    times = []
    for _ in range(5):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return f"{min(times):.2g} s"


def main():
    table("Function", "Mission", "PFDavg alone", "All of `rbd.sil`", "PFDavg")
    for name, build, span in (
        ("`models/trip.dot`, read from its file", lambda: rbd.load(TRIP), "10 years"),
        ("50 channels in 20 unlike groups, tested monthly", fifty_channels, "25 years"),
        ("2oo4, staggered, with a common cause: 256 states", staggered, "25 years"),
    ):
        agree(found := rbd.sil(build(), span).pfd_avg, rbd.solve(build()).mean_unavailability(span))
        alone = seconds(lambda build=build, span=span: rbd.solve(build()).pfd_avg(span))
        row(name, span, alone, seconds(lambda build=build, span=span: rbd.sil(build(), span)), f"{found:.6g}")


if __name__ == "__main__":
    main()
