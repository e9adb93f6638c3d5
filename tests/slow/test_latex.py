"""Exported LaTeX is checked by its real consumer."""

import subprocess

import pytest
from conftest import ROOT

import rbd

NAMES = ["a_b & 50%", "{x}\\y", "$1#2^3~", "<b>|", "lambda", "[x]"]
LIVES = ["weibull(beta, 8000)", "normal(5, 1)", "truncated_normal(mu_1, 2)", "lognormal(1, 2)", "gamma(2.5, _r)", None]
AWKWARD = rbd.parallel(rbd.Block(name, life=life) for name, life in zip(NAMES, LIVES, strict=True))


@pytest.mark.parametrize("model", [*sorted((ROOT / "models").glob("*")), AWKWARD])
def test_it_compiles(model, tmp_path):
    options = [{}, {"in_time": True, "of": "availability"}, {"of": "unreliability", "form": "equations"}]
    body = "".join(rbd.export(model, format="latex", **each) for each in options)
    (tmp_path / "x.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "x"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stdout.decode()
