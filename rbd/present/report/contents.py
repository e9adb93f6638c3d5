"""The report as a document: its sections, in order."""

import decimal
from collections.abc import Iterator
from functools import partial
from importlib.metadata import version
from itertools import islice
from pathlib import Path

import numpy as np

from rbd.analysis.importance import block_chances
from rbd.model.block import Block
from rbd.model.errors import counted, listed
from rbd.model.naming import label_text
from rbd.model.structure import Edge, Node, Structure
from rbd.model.tree import Tree
from rbd.present.document import Bullets, Document, Heading, Item, Paragraph, Picture, Table, between, figure
from rbd.present.plots.figures import axis_label
from rbd.present.plots.painting import picture
from rbd.present.plots.ranking import ranking
from rbd.present.report.assumptions import assumptions
from rbd.present.report.drawings import drawing_of
from rbd.present.report.findings import Findings
from rbd.present.report.fingerprint import fingerprint
from rbd.present.report.mathematics import formula_section, working_section

MOST_INPUTS = 2000
_MOST_ORDERS, _PLOT_SIZE = 8, (6.4, 2.5)
_NOT_EXACT = "This needs an exact solution, which the budget did not allow."


def contents(found: Findings, title: str | None, pictures: str, line: float) -> Document:
    """`pictures` is their format, and `line` the number of characters in a line of mathematics."""
    structure = found.model._structure
    own = label_text(structure.style.get("label", "")).replace("\n", " ") or structure.name
    name = own or found.solution.top or next((Path(file).stem for file in structure.files), "")
    kind = "A fault tree" if found.tree else "A block diagram"
    exact = "It was solved exactly." if found.solution.exact else "NOT EXACT: the results are certain bounds."
    items = [
        Paragraph(f"{kind} of {found.solution._summary()}. {exact}"),
        Heading("Drawing", key="drawing"),
        *drawing_of(found, pictures),
        *_results(found),
        *_plots(found),
        *_inputs(found),
        Heading("Assumptions", key="assumptions"),
        Bullets(assumptions(found)),
        *formula_section(found, line),
        *_cuts(found),
        *_importance(found),
        *working_section(found),
        *_record(found),
    ]
    return Document(title or ": ".join(filter(None, ["Reliability report", name])), items)


def listed_blocks(found: Findings) -> list[Block]:
    return list(islice(found.contents.blocks.values(), MOST_INPUTS))


def descriptions(found: Findings) -> dict[str, str]:
    """The labels of the listed blocks, where they say more than the names."""
    contents, styles = found.contents, {}
    if isinstance(contents, Tree):
        styles = dict(contents.styles)
    elif isinstance(contents, Structure):
        places: list[Edge | Node] = [*contents.edges, *contents.nodes.values()]
        styles = {place.block: place.style for place in places if place.block and place.style}
    labels = {b.name: label_text(styles.get(b.name, {}).get("label", "")) for b in listed_blocks(found)}
    return {name: " ".join(text.split()) for name, text in labels.items() if text.strip() not in ("", name, "\\N")}


def _results(found: Findings) -> Iterator[Item]:
    solution, times = found.solution, np.array(found.times)
    yield Heading("Results", key="results")
    if solution._lacks_numbers:
        yield Paragraph(f"There are no numbers. {solution._lacks_numbers}")
        return
    if found.time_chosen:
        yield Paragraph(f"No mission time was given, so {figure(found.times[0])} {found.unit} was taken as an example.")
    columns = {f"Time ({found.unit})": [figure(time, 10) for time in found.times]} if found.timed else {}
    for what in found.columns:
        bounds = [getattr(solution, what)(times)] * 2 if solution.exact else getattr(solution, f"{what}_bounds")(times)
        columns[axis_label(what, found.unit)] = list(map(between, *bounds))
    yield Table(list(columns), list(zip(*columns.values(), strict=True)), len(columns))
    if found.tree:
        yield Paragraph(f"The {found.down} is the probability of the top event.")
    if found.has_life:
        yield Heading("Life", 2, "life")
        rows = [[name, between(*bounds)] for name, bounds in (found.life or {}).items()]
        yield Table(["Figure", f"Time ({found.unit})"], rows, 1) if rows else Paragraph(found.left_out["life"])


def _plots(found: Findings) -> Iterator[Item]:
    if found.timed:
        yield Heading("Plots", key="plots")
        for chart in (found.charts or {}).values():
            caption = chart.y_label + ", on a logarithmic scale" * chart.log_y
            yield Picture(caption, partial(picture, chart, size=_PLOT_SIZE), "see the table of results.", 0.95)
        if found.charts is None:
            yield Paragraph(found.left_out["plots"])


def _inputs(found: Findings) -> Iterator[Item]:
    yield Heading("Inputs", key="inputs")
    blocks, labels = listed_blocks(found), descriptions(found)
    columns = {"Event" if found.tree else "Block": [block.name for block in blocks]}
    columns["Description"] = [labels.get(block.name, "") for block in blocks]
    columns["Failure data"] = [Block._of(b.name, b.life)._describe().removeprefix("life=") or "none" for b in blocks]
    columns["Units needed"] = [f"{block.need} of {block.units}" * (block.units > 1) for block in blocks]
    columns = {head: cells for head, cells in columns.items() if any(cells)}
    yield Table(list(columns), list(zip(*columns.values(), strict=True))) if blocks else Paragraph("There are none.")
    if (rest := len(found.contents.blocks) - len(blocks)) > 0:
        yield Paragraph(f"{rest:,} more are left out. The command rbd check lists them all.")


def _cuts(found: Findings) -> Iterator[Item]:
    yield Heading("Minimal cuts", key="cuts")
    if found.cuts is None:
        yield Paragraph(found.left_out.get("cuts", _NOT_EXACT))
        return
    count, by_order, leading = found.cuts
    orders = [f"{_count(number)} of order {order}" for order, number in islice(by_order.items(), _MOST_ORDERS)]
    orders += ["the rest of higher orders"] * (len(by_order) > _MOST_ORDERS)
    cuts = f"There {'is' if count == 1 else 'are'} {_count(count)} minimal cut{'s' * (count != 1)}"
    yield Paragraph(
        f"A minimal cut is a set of failures that fails the system, and holds none that is not needed. "
        f"{cuts}{': ' * bool(count)}{listed(orders, _MOST_ORDERS + 1)}."
    )
    if not leading:
        return
    some = f"The {len(leading)} {'likeliest' if found.numbered else 'smallest'} are"
    overlap = f"Cuts overlap, so their shares of the {found.down} may add up to over 1"
    shares = f", with their probabilities{found.when}. {overlap}" * found.numbered
    yield Paragraph(f"{'They are' if len(leading) == count else some} listed{shares}.")
    rows = [
        [listed(cut, 40) or "no failure is needed", str(len(cut))]
        + ([] if p is None or s is None else [figure(p, 6), figure(s, 4)])
        for cut, p, s in leading
    ]
    yield Table(["Cut", "Order", "Probability", "Share"][: len(rows[0])], rows, len(rows[0]) - 1)


def _count(number: int) -> str:
    return f"{number:,}" if number < 10**15 else f"about {decimal.Decimal(number):.3e}".replace("+", "")


def _importance(found: Findings) -> Iterator[Item]:
    if not found.numbered or found.importance == {}:
        return
    yield Heading("Importance", key="importance")
    if found.importance is None:
        yield Paragraph(found.left_out.get("importance", _NOT_EXACT))
        return
    solution, thing = found.solution, "event" if found.tree else "block"
    shown = dict(islice(found.importance.items(), found.limit))
    read = (solution._blocks[number].name for number in solution._solved.program.blocks)
    own = dict(zip(read, block_chances(solution, found.time)[1].tolist(), strict=True))
    some = f"{len(shown)} most critical of the " * (len(shown) < len(found.importance))
    yield Paragraph(
        f"The {some}{counted(len(found.importance), thing)}{found.when}. Q is the system's {found.down}, q that of "
        f"one {thing}, and Q1 and Q0 the system's with that one failed and working. The Birnbaum importance is "
        "Q1 - Q0, and the criticality, which equals the Fussell-Vesely importance, is q (Q1 - Q0) / Q. "
        "The risk achievement worth (RAW) is Q1 / Q, and the risk reduction worth (RRW) is Q / Q0."
    )
    rows = [
        [name, *(figure(value, 5) for value in (own.get(name, np.nan), x.birnbaum, x.criticality, x.raw, x.rrw))]
        for name, x in shown.items()
    ]
    yield Table([thing.title(), "q", "Birnbaum", "Criticality", "RAW", "RRW"], rows, 5)
    chart = ranking({"": shown}, "criticality", found.time, found.unit, found.limit)
    yield Picture(chart.y_label, partial(picture, chart), "see the table above.", 0.95)


def _record(found: Findings) -> Iterator[Item]:
    files = [Path(file).name for file in found.model._structure.files]
    yield Heading("Record")
    yield Bullets(
        [
            f"Made by rbd {version('rbd')}{f' from {listed(files, 20)}' * bool(files)}.",
            f"SHA-256 of the model, with the values that were set: {fingerprint(found.model)}",
        ]
    )
