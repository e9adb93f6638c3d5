"""Each way of installing gives a working product, in an empty environment outside the checkout."""

import json
import subprocess
import sys
import venv

import pytest
from conftest import ROOT


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.mark.parametrize("route", ["wheel", "sdist", "git"])
def test_install(route, tmp_path):
    if route == "git":
        source = f"git+{ROOT.as_uri()}"
    else:
        run(sys.executable, "-m", "build", f"--{route}", "--outdir", tmp_path / "dist", ROOT, cwd=tmp_path)
        (source,) = (tmp_path / "dist").iterdir()
    venv.create(tmp_path / "env", with_pip=True)
    tools, bridge = tmp_path / "env" / "bin", ROOT / "models" / "bridge.dot"
    run(tools / "pip", "install", "-q", source, cwd=tmp_path)
    answer = json.loads(run(tools / "rbd", "solve", bridge, "--method", "kernel", "--json", cwd=tmp_path))
    assert (answer["method"], answer["mttf"]) == ("kernel", pytest.approx(49 / 60e-4))
    assert run(tools / "rbd", "formula", bridge, cwd=tmp_path).startswith("P = p_3*")
    run(tools / "rbd", "draw", bridge, "-o", "bridge.png", cwd=tmp_path)
    assert (tmp_path / "bridge.png").read_bytes().startswith(b"\x89PNG")
    assert list((tmp_path / "env").glob("lib/*/site-packages/rbd/py.typed"))
