"""Fits to a million censored records, beside scipy's. Run: python tests/benchmarks/life_data.py"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import agree, measure, row, table
from scipy import stats

from rbd import lifedata

RECORDS = 1_000_000


def records():
    """Every time is distinct, and about half of the units are suspended."""
    rng = np.random.default_rng(1)
    lives, watched = 5200 * rng.weibull(1.7, RECORDS), rng.uniform(0, 9000, RECORDS)
    return np.minimum(lives, watched), lives <= watched


def by_scipy():
    times, failed = records()
    return lambda: stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)[0]


def from_arrays(law):
    times, failed = records()
    return lambda: lifedata.fit(lifedata.Sample(times, failed), law).parameters["shape"]


def from_csv(path):
    command = [sys.executable, "-m", "rbd", "fit", path, "--law", "weibull", "--json"]
    return lambda: json.loads(subprocess.check_output(command))["fits"][0]["parameters"]["shape"]["value"]


if __name__ == "__main__":
    peer = measure(by_scipy)
    table("A million records", "Time", "scipy's Weibull fit", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log.csv"
        np.savetxt(log, np.transpose(records()), "%.9g,%d", header="time,failed", comments="")
        for name, *work in (
            ("Weibull, with limits and its test", from_arrays, "weibull"),
            ("all seven laws, tested and ranked", from_arrays, None),
            ("`rbd fit log.csv --law weibull`, the whole command", from_csv, log),
        ):
            ours = measure(*work)
            agree(ours.value, peer.value, 1e-5)
            row(name, ours, peer, f"{peer.seconds / ours.seconds:.1f}")
