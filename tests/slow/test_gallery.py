"""The commands of the gallery run."""

import runpy

from conftest import ROOT


def test_the_gallery(tmp_path):
    runpy.run_path(ROOT / "docs" / "gallery.py")["main"](tmp_path)
    made = {picture.name for picture in tmp_path.iterdir() if picture.stat().st_size > 1000}
    assert made == {picture.name for picture in (ROOT / "docs" / "images").iterdir()}
