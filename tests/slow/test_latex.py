"""Exported LaTeX compiles, and stays within the margins."""

import subprocess

import pytest
from exported import MODELS, STANDARD
from hostile import NAMES

import rbd
from rbd.present.writers import write_document


def compile_latex(path, engine="pdflatex"):
    done = subprocess.run(
        [engine, "-halt-on-error", "-interaction=nonstopmode", path.name], cwd=path.parent, capture_output=True
    )
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log
    assert "Overfull" not in log, log
    return subprocess.run(
        ["pdftotext", path.with_suffix(".pdf"), "-"], check=True, capture_output=True, text=True
    ).stdout


@pytest.mark.parametrize("name", MODELS)
def test_fragments_need_no_package(name, tmp_path):
    options = [{}, {"in_time": True, "of": "availability"}, {"of": "unreliability", "form": "equations"}]
    options += [{"form": "expanded"}, {"of": "mttf"}] * (name in ("bridge.dot", "tiny"))
    body = "".join(rbd.export(MODELS[name], format="latex", **each) for each in options)
    (tmp_path / "x.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}", encoding="utf-8"
    )
    assert "symbol, block" in compile_latex(tmp_path / "x.tex")


@pytest.mark.parametrize("name", ["awkward", "hundred"])
def test_whole_documents(name, tmp_path):
    rbd.export(MODELS[name], tmp_path / "x.tex", document=True)
    assert ("& 50%" if name == "awkward" else "valve 99") in compile_latex(tmp_path / "x.tex")


@pytest.mark.parametrize("method", ["auto", "logic"])
@pytest.mark.parametrize("name", MODELS)
def test_the_working(name, method, tmp_path):
    rbd.explain(MODELS[name], tmp_path / "x.tex", time=1000, method=method)
    assert "Result" in compile_latex(tmp_path / "x.tex")


@pytest.mark.parametrize("name", MODELS)
def test_reports(name, tmp_path):
    rbd.report(MODELS[name], tmp_path / "a report.tex", time=[1000, 8760])
    text = compile_latex(tmp_path / "a report.tex")
    assert f"{rbd.solve(MODELS[name]).unavailability(1000):.8g}"[:7] in text and "Figure 1." in text


def test_names_stay_text_in_a_report(tmp_path):
    (tmp_path / "secret.tex").write_text("hidden")
    names = [*NAMES, r"\input{secret}"]
    rbd.report(rbd.series(rbd.Block(name, p=0.9) for name in names), tmp_path / "x.tex", title=names[-1])
    text = compile_latex(tmp_path / "x.tex")
    assert "hidden" not in text
    assert all(name in text for name in ("<b>x</b>", "</script>", "=1+1", "50% & more", r"\input{secret}"))


def test_the_standard_structures(tmp_path):
    write_document(STANDARD(None), tmp_path / "x.tex", "latex")
    assert "are the roots of" in compile_latex(tmp_path / "x.tex")
