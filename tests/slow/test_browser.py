"""The HTML report in Chromium: it gives Python's numbers, logs no error, and asks for nothing but itself."""

import math
import random
import shutil

import generators
import pytest
import scipy.stats
from conftest import ROOT
from exported import LIVES
from hostile import ATTRIBUTES, NAMES
from playwright.sync_api import sync_playwright
from pytest import approx

import rbd

MODELS = ROOT / "models"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


class Reader:
    def __init__(self, page):
        self.page = page

    def enter(self, label, value):
        self.page.get_by_label(label, exact=True).fill(str(value))

    def values(self, selector):
        return [float(x) for x in self.page.locator(selector).evaluate_all("all => all.map(x => x.dataset.value)")]

    def text(self, selector):
        return self.page.inner_text(selector)

    def agrees(self, model, time=None):
        solution = rbd.solve(model)
        assert self.values("#bar output") == close([solution.availability(time), solution.unavailability(time)])


def close(values):
    return approx(values, rel=1e-9, abs=1e-300, nan_ok=True)


@pytest.fixture
def opened(browser, tmp_path):
    context, complaints = browser.new_context(offline=True), []

    def open_report(model, *, live=True, **options):
        rbd.report(model, path := tmp_path / f"{len(context.pages)}.html", **options)
        page = context.new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: complaints.append(what))
        page.on("request", lambda x: x.url == path.as_uri() or x.url.startswith("data:") or complaints.append(x.url))
        page.goto(path.as_uri())
        assert page.inner_text("#mode").startswith("This page is live" if live else "This page is static")
        return Reader(page)

    yield open_report
    context.close()
    assert not complaints


def test_a_changed_figure_and_time_give_pythons_numbers(opened, read):
    text = (MODELS / "pump_station.dot").read_text()
    reader = opened(read(text), time=1000)
    curve = reader.page.locator("#plots .curve").first.get_attribute("d")
    reader.enter("pump_a: scale", 3000)
    assert reader.page.locator("#plots .curve").first.get_attribute("d") != curve
    reader.enter("time", 2500)
    solution = rbd.solve(changed := read(text.replace("scale=8000", "scale=3000")))
    figures = [getattr(solution, what)(2500) for what in ("reliability", "unreliability", "density", "hazard")]
    assert reader.values("#results > div td") == close([2500, *figures])
    measures = rbd.importance(changed, 2500)
    assert reader.page.locator("#importance td:first-child").all_inner_texts() == list(measures)
    expected = [value for x in measures.values() for value in (x.birnbaum, x.criticality, x.raw, x.rrw)]
    assert reader.values("#importance td:nth-child(n+3)") == close(expected)
    cuts = rbd.minimal_cuts(changed, by="probability", time=2500).weighted()
    assert sorted(reader.values("#cuts td:nth-child(3)"), reverse=True) == close([p for _, p, _ in cuts])
    assert "at 2500 h" in reader.text("#importance") and "at 1000 h" not in reader.text("#cuts")
    assert "pump_a: scale = 3000" in reader.text("#state")
    assert all("not recomputed" in reader.text(section) for section in ("#summary", "#life", "#working"))
    reader.page.click("#reset")
    reader.agrees(read(text), 1000)
    assert "not recomputed" not in reader.text("main")


def test_repair_and_spares_in_the_page(opened, read):
    text = (
        "digraph { motor [rate=0.001, mttr=20]; pumps [rate=0.002, units=2, spare=cold]; in -> motor -> pumps -> out }"
    )
    reader = opened(read(text), time=1000)
    reader.enter("motor: mttr", 300)
    reader.enter("time", 500)
    reader.agrees(read(text.replace("mttr=20", "mttr=300")), 500)


def test_a_click_fails_a_block(opened, bridge):
    reader, p = opened(bridge, time=1000), math.exp(-0.1)
    middle = reader.page.locator(f"svg [data-block='{list(bridge.blocks).index('3')}']")
    middle.click()
    assert reader.values("#up") == close([1 - (1 - p * p) ** 2])
    assert reader.page.get_by_label("3 has failed").is_checked()
    middle.press("Enter")
    reader.agrees(bridge, 1000)


def test_the_slider_moves_the_time(opened, bridge):
    reader = opened(bridge, time=1000)
    reader.enter("time slider", 50)
    reader.agrees(bridge, 500)


def test_a_bad_entry_hides_every_live_number(opened, bridge):
    reader = opened(bridge, time=1000)
    for text in ("-1", "1,5", "", "0x10", "1e999"):
        reader.enter("1: rate", text)
        assert "1: rate: give a number" in reader.text("#state")
        assert not reader.page.locator("[data-value]:visible, .chart:visible").count()


@pytest.mark.parametrize(
    "life", [*LIVES, "glm(0.01, 1e-4, 0.02)", "periodic_test(1e-4, 730, 100)", "shifted_weibull(2, 900, 50)"]
)
def test_each_law_from_tail_to_tail(opened, life):
    model = rbd.series(rbd.Block("x", life=life, units=3, need=2))
    reader = opened(model, time=1000)
    for time in (0, 1e-6, 1, 100, 830, 4000, 30_000):
        reader.enter("time", time)
        reader.agrees(model, time)


def test_small_probabilities_keep_their_digits(opened):
    reader = opened(rbd.parallel(rbd.Block("a", p=0.9), rbd.Block("b", q=0.1)))
    reader.enter("a: p", "0.999999999999")
    reader.enter("b: q", "1e-30")
    assert reader.values("#down") == close([1e-42])
    assert "at 0" not in reader.text("main")


def test_a_common_cause_group_keeps_one_law(opened, read):
    text = (MODELS / "tank_overflow.dot").read_text()
    reader = opened(read(text), time=8760)
    reader.enter("LS2: rate", "3e-5")
    reader.agrees(read(text.replace("8e-6", "3e-5")), 8760)


@pytest.mark.parametrize("seed", range(3))
def test_a_circuit_from_the_kernel(opened, seed):
    graph, choose = generators.grid("links", 5), random.Random(seed)
    for i, (*_, data) in enumerate(links := list(graph.edges(data=True))):
        data.update(p=round(choose.random(), 3), block=f"link {i}")
    reader = opened(graph)
    for *_, data in choose.sample(links, 5):
        data["p"] = round(choose.random(), 3)
        reader.enter(f"{data['block']}: p", data["p"])
    assert rbd.solve(graph).method == "kernel"
    reader.agrees(graph)


def test_a_law_that_the_page_lacks_is_fixed_and_says_so(opened):
    def model(rate):
        return rbd.series(rbd.Block("odd", life=scipy.stats.fisk(3, scale=2000)), rbd.Block("b", rate=rate))

    reader = opened(model(1e-4), time=1000)
    assert 'cannot recompute "odd"' in reader.text("#mode")
    reader.enter("b: rate", 5e-4)
    reader.enter("time", 500)
    reader.agrees(model(5e-4), 500)
    reader.enter("time", 501.5)
    assert "cannot compute" in reader.text("#state") and not reader.page.locator("#up").is_visible()


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.dot")) + sorted(MODELS.glob("*.xml")), ids=lambda x: x.name)
def test_every_example_fits_the_screen_and_the_paper(opened, path):
    model = rbd.load(path)
    live = path.stem not in ("booster", "latent", "trip")  # the last two have means over tests
    page = opened(model.bind(**dict.fromkeys(model.parameters, 1e-5)), time=1000, live=live).page
    for media, width in (("screen", 1000), ("screen", 400), ("print", 660)):
        page.set_viewport_size({"width": width, "height": 900})
        page.emulate_media(media=media)
        assert page.evaluate("document.documentElement.scrollWidth") <= width, media


def test_names_and_attributes_stay_text(opened, read, tmp_path):
    reader = opened(rbd.series(rbd.Block(name, p=0.9) for name in NAMES), title="</title><script>alert(1)</script>")
    for name in NAMES:
        reader.enter(f"{name}: p", 0.5)
        assert name in reader.text("#state")
    assert reader.values("#up") == close([0.5 ** len(NAMES)])
    assert reader.page.locator("#inputs td:first-child").all_inner_texts() == NAMES
    assert not reader.page.locator("b").count()
    (secret := tmp_path / "secret.svg").write_text('<svg width="9pt" height="9pt"></svg>')
    page = opened(read(ATTRIBUTES.replace("SECRET", secret.as_posix())), time=1).page
    for block in page.locator("svg [data-block]").all():
        block.click()
    assert not page.locator("svg a, svg image, svg script").count()
