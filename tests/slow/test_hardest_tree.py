"""nus9601, exactly and in 4 GiB."""

import subprocess
import sys

import pytest
from random_trees import shuffled_xml

PROGRAM = """
import resource, sys, rbd
solution = rbd.solve(sys.argv[1])
name, first = next(iter(rbd.importance(solution).items()))
given = solution.given(failed=name).unavailability() - solution.given(working=name).unavailability()
leading = solution.formula(of="unavailability", form="leading")
print(solution.unavailability(), first.birnbaum / given, len(leading.free_symbols))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def test_it_is_solved_in_any_order(reference, tmp_path):
    (path := tmp_path / "x.xml").write_bytes(shuffled_xml(reference / "aralia" / "nus9601.xml", 1))
    done = subprocess.run([sys.executable, "-c", PROGRAM, path], check=True, capture_output=True, text=True)
    q, ratio, symbols, kibibytes = map(float, done.stdout.split())
    assert (q, ratio) == pytest.approx((9.94453321059e-06, 1), rel=1e-10) and symbols > 1
    assert kibibytes < 4 * 2**20
