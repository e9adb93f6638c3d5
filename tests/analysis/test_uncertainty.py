"""Uncertain values, against the moments and quantiles of their distributions."""

import math

import numpy as np
import pytest
from conftest import ROOT
from scipy import stats

import rbd
from rbd import Block, parallel

SIGMA = math.log(3) / stats.norm.ppf(0.95)
LOGNORMAL = stats.lognorm(SIGMA, scale=1e-3 * math.exp(-(SIGMA**2) / 2))
TEXT = "lognormal(mean=1e-3, error_factor=3)"


def follows(samples, law):
    return stats.kstest(samples, law.cdf).pvalue > 1e-4


def tree(events, more=""):
    inputs = "".join(f'<basic-event name="{name}"/>' for name in "ab")
    return (
        f'<opsa-mef><define-fault-tree name="t"><define-gate name="top"><and>{inputs}</and></define-gate>'
        f"</define-fault-tree>{more}<model-data>{events}</model-data></opsa-mef>"
    )


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def event(name, expression):
    return f'<define-basic-event name="{name}">{expression}</define-basic-event>'


@pytest.mark.parametrize(
    ("text", "element", "law"),
    [
        (TEXT, f"<lognormal-deviate>{floats(1e-3, 3, 0.95)}</lognormal-deviate>", LOGNORMAL),
        (
            "lognormal(mu=-7, sigma=0.5)",
            f"<lognormal-deviate>{floats(-7, 0.5)}</lognormal-deviate>",
            stats.lognorm(0.5, scale=math.exp(-7)),
        ),
        ("normal(0.3, 0.02)", f"<normal-deviate>{floats(0.3, 0.02)}</normal-deviate>", stats.norm(0.3, 0.02)),
        ("uniform(0.1, 0.3)", f"<uniform-deviate>{floats(0.1, 0.3)}</uniform-deviate>", stats.uniform(0.1, 0.2)),
        ("gamma(2, 500)", f"<gamma-deviate>{floats(2, 0.002)}</gamma-deviate>", stats.gamma(2, scale=0.002)),
        ("beta(2, 30)", f"<beta-deviate>{floats(2, 30)}</beta-deviate>", stats.beta(2, 30)),
    ],
)
def test_each_distribution_in_dot_and_in_open_psa(dot_file, text, element, law):
    file = dot_file(tree(event("a", element) + event("b", floats(1))), "tree.xml")
    for model in (Block("a", q=text), file):
        found = rbd.uncertainty(model, seed=1, samples=4000)
        assert follows(found.samples, law)
        assert found.point == pytest.approx(law.mean())
        assert abs(found.mean - law.mean()) < 5 * found.standard_error
        assert found.quantile([0.25, 0.75]) == pytest.approx(law.ppf([0.25, 0.75]), rel=0.06)
        assert found.histogram(7)[0].sum() == 4000


def test_a_shared_value_is_drawn_once(read, dot_file, tmp_path):
    squared = stats.lognorm(2 * SIGMA, scale=LOGNORMAL.median() ** 2)
    product = stats.lognorm(2**0.5 * SIGMA, scale=LOGNORMAL.median() ** 2)
    named = parallel(Block(name, q=f"x ~ {TEXT}") for name in "ab")
    rbd.save(rbd.to_fault_tree(named), tmp_path / "named.xml")
    symbol = parallel(Block(name, q="x") for name in "ab").bind(x=TEXT)
    for model in (named, symbol, Block("a", q=TEXT, units=2), tmp_path / "named.xml"):
        assert follows(rbd.uncertainty(model, seed=1).samples, squared)
    default = read(f'digraph {{ node [q="{TEXT}"] in -> {{a b}} -> out }}')
    assert follows(rbd.uncertainty(default, seed=1).samples, product)
    with pytest.raises(rbd.InputError, match="two distributions"):
        rbd.uncertainty(parallel(Block("a", q=f"x ~ {TEXT}"), Block("b", q="x ~ beta(1, 9)")))


@pytest.mark.parametrize(
    ("model", "of", "figure"),
    [
        (Block("a", rate=TEXT), "unreliability", lambda x: -np.expm1(-500 * x)),
        (Block("a", rate=TEXT, mttr=100), "steady_unavailability", lambda x: x / (x + 0.01)),
        (Block("a", rate=TEXT, mttr=100), "reliability", lambda x: np.exp(-500 * x)),
        (Block("a", rate=TEXT, units=2, spare="cold"), "unreliability", lambda x: stats.gamma.cdf(500 * x, 2)),
        (Block("a", rate=TEXT, mttr=100, units=2), "mttf", lambda x: (3 * x + 0.01) / (2 * x**2)),
        (
            parallel(Block(name, rate=TEXT) for name in "ab").with_common_cause(["a", "b"], beta=0.1),
            "reliability",
            lambda x: np.exp(-50 * x) * (1 - np.expm1(-450 * x) ** 2),
        ),
    ],
)
def test_each_sample_is_the_figure_of_its_draw(model, of, figure):
    drawn = rbd.uncertainty(Block("a", q=TEXT), seed=4, samples=20).samples
    assert rbd.uncertainty(model, 500, of=of, seed=4, samples=20).samples == pytest.approx(figure(drawn), rel=1e-9)


def test_open_psa_laws_and_common_cause_factors(dot_file):
    rate = f"<lognormal-deviate>{floats(1e-3, 3, 0.95)}</lognormal-deviate>"
    law = f"<exponential>{rate}<system-mission-time/></exponential>"
    file = dot_file(tree(event("a", law) + event("b", floats(1))), "law.xml")
    assert follows(-np.log1p(-rbd.uncertainty(file, 100, seed=1).samples) / 100, LOGNORMAL)
    drawn = -np.log(rbd.uncertainty(file, 100, of="reliability", seed=1, samples=5).samples) / 100
    assert rbd.uncertainty(file, of="mttf", seed=1, samples=5).samples == pytest.approx(1 / drawn)
    group = (
        '<define-CCF-group name="g" model="beta-factor"><members><basic-event name="a"/><basic-event name="b"/>'
        f"</members><distribution>{floats(1e-9)}</distribution>"
        f'<factor level="2"><uniform-deviate>{floats(0.1, 0.2)}</uniform-deviate></factor></define-CCF-group>'
    )
    assert follows(rbd.uncertainty(dot_file(tree("", group), "ccf.xml"), seed=1).samples, stats.uniform(1e-10, 1e-10))


def test_draws_out_of_range_are_noted():
    found = rbd.uncertainty(Block("a", q="normal(0.5, 0.5)"), seed=1)
    assert (found.samples.min(), found.samples.max()) == (0, 1)
    assert "out of range" in found.notes[-1]
    assert any("at their means" in note for note in rbd.solve(Block("a", q=TEXT)).notes)
    with pytest.raises(rbd.InputError, match="No value of the model is uncertain"):
        rbd.uncertainty(Block("a", q=0.1))


def test_the_command(cli):
    path = ROOT / "models" / "repair" / "uncertain_pumps.dot"
    answer = cli("uncertainty", path, "-t", 10, "-t", 1000, "--seed", 1, "--quantile", 0.9, "--json").json
    found = rbd.uncertainty(path, [10, 1000], seed=1)
    assert [row["mean"] for row in answer["results"]] == found.mean.tolist()
    assert answer["results"][1]["quantiles"] == {"0.9": found.quantile(0.9)[1]}
    assert sum(answer["histogram"]["counts"]) == answer["samples"] == 10_000
