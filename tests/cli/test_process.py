"""The command as a process: Ctrl-C, encodings, and the failures of pipes and files as Windows reports them."""

import errno
import io
import os
import sys
from pathlib import Path

import pytest
from conftest import ROOT

from rbd.cli import main

MODEL = 'digraph { "Kühler" [p=0.5]; "泵" [p=0.25]; in -> "Kühler" -> "泵" -> out }'
INTERRUPTED = """
import runpy, signal, sys

def press():
    signal.raise_signal(signal.SIGINT)

def converted():
    try:
        press()
    except KeyboardInterrupt:
        raise ImportError("as a compiled module reports it") from None

class dropped:
    __del__ = staticmethod(press)

class Finder:
    def find_spec(name, *_):
        if name == module:
            how()

module, how = sys.argv.pop(1), globals()[sys.argv.pop(1)]
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder)
runpy.run_module("rbd", run_name="__main__")
"""


@pytest.mark.parametrize(
    ("module", "how"),
    [("typer", "press"), ("numpy", "converted"), ("rbd.cli.options", "dropped"), ("sympy", "converted")],
)
def test_ctrl_c_during_an_import(python, dot_file, module, how):
    run = python("-c", INTERRUPTED, module, how, "formula", dot_file(MODEL), cwd=ROOT)
    assert (run.status, run.out, run.err) == (130, "", "")


def status_with(monkeypatch, stdout, *arguments):
    monkeypatch.setattr(sys, "argv", ["rbd", *map(str, arguments)])
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.setattr(sys, "stdout", stdout)
        patch.setattr(sys, "stderr", errors := io.StringIO())
        main()
    return stop.value.code or 0, errors.getvalue()


def test_output_that_is_redirected_is_utf_8(monkeypatch, dot_file, tmp_path):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    ours, theirs = os.pipe()
    for target in (tmp_path / "o.py", theirs):
        with open(target, "w", encoding="cp1252") as stream:
            assert status_with(monkeypatch, stream, "formula", dot_file(MODEL), "--format", "python") == (0, "")
    for source in (tmp_path / "o.py", ours):
        with open(source, "rb") as stream:
            exec(stream.read(), module := {})
        assert module["reliability"](p_Kühler=0.5, p_泵=0.25) == 0.125


class Failing(io.RawIOBase):
    def __init__(self, number):
        self.number = number

    def writable(self):
        return True

    def write(self, data):
        if self.number:
            raise OSError(self.number, os.strerror(self.number))
        return len(data)


@pytest.mark.parametrize("size", [1, 10**5], ids=["at once", "at the end"])
@pytest.mark.parametrize(
    ("number", "status", "message"),
    [(errno.EINVAL, 1, ""), (errno.ENOSPC, 2, "disk is full"), (errno.EFBIG, 2, "another file")],
)
def test_output_that_cannot_be_written(monkeypatch, dot_file, size, number, status, message):
    raw = Failing(number)
    with io.TextIOWrapper(io.BufferedWriter(raw, size), encoding="utf-8", write_through=True) as stream:
        found, said = status_with(monkeypatch, stream, "check", dot_file(MODEL))
        raw.number = 0
    assert (found, message in said, bool(said)) == (status, True, bool(message))


def test_a_file_that_another_program_holds_open(cli, monkeypatch, dot_file, tmp_path):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    model, book = dot_file(MODEL), dot_file("old", "o.csv")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refuse)
        run = cli("solve", model, "-o", book)
    assert (run.status, "Close it there" in run.err, "folder" in run.err) == (2, True, False)
    assert (book.read_text(), sorted(os.listdir(tmp_path))) == ("old", ["model.dot", "o.csv"])
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", refuse)
        assert "close it there" in cli("check", model).err
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", refuse)
        assert "a folder that you can write to" in cli("solve", model, "-o", book).err
    with monkeypatch.context() as patch:
        patch.setattr(os, "access", lambda *_: False)
        assert "Make it writable" in cli("solve", model, "-o", book).err


@pytest.mark.parametrize("option", ["--version", "--help"])
def test_the_version_and_the_help_load_no_command(python, option):
    run = python("-X", "importtime", "-m", "rbd", option, env=os.environ | {"COLUMNS": "80"})
    assert run.status == 0 and "rbd" in run.out
    assert "rbd.base.version" in run.err and "numpy" not in run.err and "typer" not in run.err


def test_the_stored_help_is_the_real_one(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    stored = (ROOT / "rbd" / "cli" / "help.txt").read_text(encoding="utf-8")
    remedy = "run: COLUMNS=80 python -m rbd --help --help > rbd/cli/help.txt"
    assert stored.split() == cli("--help", "--help").out.split(), remedy
