"""More random drawings than the quick suite has time for, the reference models, and text as Chromium sets it."""

import shutil

import hostile
import pytest
from conftest import ROOT
from pictures import Picture, read_tree
from playwright.sync_api import sync_playwright
from test_layout import WORDS, check_diagram, check_state_graph, check_tree

import rbd
from rbd.model.as_model import contents_of
from rbd.present.drawing import picture

# The lines of text that reach out of their shape, and the number of all.
OUTSIDE = """() => {
  const lines = [...document.querySelectorAll("g.node text")];
  const outside = lines.filter(line => {
    const own = line.getBBox(), box = line.parentNode.firstElementChild.getBBox();
    return own.x < box.x - 1 || own.x + own.width > box.x + box.width + 1
      || own.y < box.y - 2 || own.y + own.height > box.y + box.height + 2;
  });
  return [outside.map(line => line.textContent), lines.length];
}"""


@pytest.mark.parametrize("check, count", [(check_diagram, 500), (check_tree, 200), (check_state_graph, 150)])
def test_many_random_models(check, count):
    for seed in range(100, 100 + count):
        print("seed", seed)
        check(seed)


@pytest.mark.parametrize("name", ["polska", "nobel-eu", "germany50", "cost266-with-nodes", "dfn-bwin", "brain"])
def test_networks(reference, name):
    shown = Picture(rbd.draw(model := rbd.load(reference / "networks" / f"{name}.dot")))
    shown.check_geometry()
    shown.check_dots()
    assert len(shown.of("block")) == len(model.blocks)


@pytest.mark.parametrize("name", ["baobab1", "chinese", "das9204", "isp9605"])
def test_industrial_trees_over_pages(reference, name):
    tree = rbd.load(reference / "aralia" / f"{name}.xml")
    pages = [Picture(page) for page in rbd.draw(tree, pages=True)]
    for page in pages:
        page.check_geometry()
    gates = contents_of(tree).gates
    assert {gate: drawn[2] for gate, drawn in read_tree(pages).items()} == {x: sorted(gates[x].inputs) for x in gates}


def test_text_stays_inside_its_shape_in_a_browser():
    names = [*hostile.NAMES, *WORDS, "W" * 40, "il" * 40, "ЖЖЖ ШИРОКИЙ ЗАГОЛОВОК", "主冷却水ポンプ" * 3]
    blocks = [rbd.Block(name, rate=1.234567e-5) for name in names]
    drawings = [picture(rbd.parallel(blocks), "svg", time=1000, importance=True, results=True, highlight_path=1)]
    drawings += [
        picture(rbd.load(path), "svg")
        for kind in ("*.dot", "*.xml", "repair/*")
        for path in ROOT.glob(f"models/{kind}")
    ]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for svg in drawings:
            page.set_content(svg.decode().partition("?>")[2])
            outside, count = page.evaluate(OUTSIDE)
            assert outside == [] and count > 0
