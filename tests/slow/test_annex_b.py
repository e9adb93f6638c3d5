"""The simplified equations against PyPFD, over a grid of architectures."""

import itertools
import math

import pytest

import rbd

VOTES = [(need, units) for units in range(1, 6) for need in range(1, units + 1)]


@pytest.mark.parametrize(("need", "units"), VOTES)
def test_annex_b_agrees_with_pypfd(need, units):
    """PyPFD counts N! orders of failure where there are N!/(K - 1)!, which matters from 3oo4 on."""
    peer = pytest.importorskip("PyPFD.PyPFDRBDAvg")
    surplus = math.factorial(need - 1) if need < units else 1
    for dangerous, dc, beta, months in itertools.product((5e-8, 2.5e-5), (0, 0.6, 0.99), (0.02, 0.2), (6, 24)):
        du, dd = dangerous * (1 - dc), dangerous * dc
        data = {"lambda_du": du, "lambda_dd": dd, "ccf_beta": beta, "ccf_beta_d": beta / 2, "mttr": 8}
        for more, theirs, hidden in (
            ({}, peer.pfd_RBD_avg_MooN(need, units, du, dd, beta, beta / 2, months, 8), months),
            (
                {"partial_interval": "1 month", "partial_coverage": 0.6},
                peer.pfd_RBD_avg_MooN_1pt(need, units, du, dd, beta, beta / 2, months, 1, 0.6, 8),
                0.6 + 0.4 * months,
            ),
        ):
            block = rbd.Block("a", units=units, need=need, test_interval=f"{months} months", **data, **more)
            ours, common = rbd.sil(block, "2 years").annex_b.pfd_avg, beta * (du * (365 * hidden + 8) + 4 * dd)
            assert ours + (surplus - 1) * (ours - common) == pytest.approx(theirs, rel=1e-12, abs=0)


@pytest.mark.parametrize(("need", "units"), VOTES)
def test_annex_b_is_the_limit_of_the_exact_figures(need, units):
    found = rbd.sil(rbd.Block("a", units=units, need=need, lambda_du=1e-10, test_interval=8760), 87600)
    assert found.annex_b == pytest.approx((found.pfd_avg, found.pfh), rel=1e-4, abs=0)
