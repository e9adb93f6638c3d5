"""What the script of a web page needs to recompute a report: the circuit, the laws, and where the figures stand."""

from typing import Any

import numpy as np

from rbd.analysis.numbers import Numbers
from rbd.model.block import Block
from rbd.model.common_cause import Share, expand
from rbd.model.errors import TooLargeError, names, printable
from rbd.model.event_laws import Glm, PeriodicTest, ShiftedWeibull
from rbd.model.law import Law, NamedLaw
from rbd.model.laws import NAMED, ConstantRate, FailuresInTime, Fixed, MeanLife, Mixture
from rbd.model.values import NOT_NEGATIVE, POSITIVE, PROBABILITY, REAL, as_text
from rbd.present.plots import time_axis
from rbd.present.plots.figures import axis_label
from rbd.present.report.branches import branches, fits
from rbd.present.report.findings import Findings
from rbd.present.report.inputs import descriptions, listed_blocks

MOST_BRANCHES, MOST_BLOCKS, MOST_TABLES = 100_000, 5000, 200
_MOST_UNITS = 200
_IN_SCRIPT = (*NAMED.values(), MeanLife, FailuresInTime, ShiftedWeibull, Glm, PeriodicTest)  # the LAWS of laws.js
_DOMAINS = {PROBABILITY: "probability", POSITIVE: "positive", NOT_NEGATIVE: "not negative", REAL: "real"}
_AS_GIVEN = "This is for the model as given, and is not recomputed in the page."
_AT_THE_TIME = "This is for the model and the time as given, and is not recomputed in the page."
_STALE = [  # a section, the changes that leave it behind, and what it then says
    ("summary", "on-edit on-move", _AT_THE_TIME),
    ("life", "on-edit", _AS_GIVEN),
    ("in-time", "on-edit", _AS_GIVEN),
    ("plots", "on-edit", "The dashed lines are for the model as given."),
    ("cuts", "on-edit on-move", "The figures follow the changes, but the choice and the order of the cuts do not."),
    ("working", "on-edit on-move", _AT_THE_TIME),
]


class Static(Exception):
    """The page cannot be live. The argument says why."""


def live_data(found: Findings) -> dict[str, Any]:
    solution = found.solution
    _require_live(found)
    try:
        triples, root = branches(solution)
    except TooLargeError:
        raise Static("the model's circuit is too large to be recomputed in a page") from None
    laws = _Laws(found)
    blocks = [laws.entry(block) for block in solution._blocks]
    tabulated = [i for i in sorted(solution._solved.program.blocks) if blocks[i]["law"] is None]
    grid = _tabulate(found, blocks, tabulated) if tabulated else None
    index = {block.name: i for i, block in enumerate(solution._blocks)}
    place = {name: i for i, name in enumerate(found.model.blocks)}
    sides = {found.up: "up", found.down: "down"}
    return {
        "branches": triples,
        "root": root,
        "laws": laws.entries,
        "blocks": blocks,
        "grid": grid,  # the only times that can be chosen, if some blocks have a table in place of a law
        "timed": found.timed,
        "times": found.times,
        "end": found.end,
        "expected": [solution.availability(found.times[0]), solution.unavailability(found.times[0])],
        "places": [index.get(name) for name in place],  # from the model's blocks, which the drawing numbers
        "inputs": [place[block.name] for block in listed_blocks(found)],
        "dataColumn": 1 + bool(descriptions(found)),
        "cuts": [[index[name] for name in cut] for cut, _, _ in (found.cuts.leading if found.cuts else ())],
        "columns": [sides.get(what, what) for what in found.columns],
        "plots": [{"what": sides.get(what, what), "label": x.y_label} for what, x in (found.charts or {}).items()],
        "words": {side: axis_label(what, found.unit) for what, side in sides.items()},
        "unit": found.unit,
        "when": found.when.strip(),
        "stale": _STALE,
        "mode": _mode(found, [solution._blocks[i].name for i in tabulated]),
    }


def _require_live(found: Findings) -> None:
    solution = found.solution
    if not found.numbered:
        raise Static("the model lacks data")
    if not solution.exact:
        raise Static("the model was not solved exactly")
    if len(solution._blocks) > MOST_BLOCKS or not fits(solution, MOST_BRANCHES):
        raise Static("the model's circuit is too large to be recomputed in a page")


def _mode(found: Findings, tabulated: list[str]) -> str:
    thing = "an event" if found.tree else "a block"
    live = f"This page is live. Change {'the time or ' * found.timed}an input, or click {thing} to fail it."
    fixed = f" It cannot recompute {names(tabulated)}, whose data is fixed, and so the time moves in steps."
    return live + fixed * bool(tabulated)


def _tabulate(found: Findings, blocks: list[dict[str, Any]], numbers: list[int]) -> list[float]:
    if len(numbers) > MOST_TABLES:
        raise Static(f"{len(numbers):,} of its blocks have laws that cannot be recomputed in a page")
    times = np.unique([*(time_axis.grid([found.solution], found.end) if found.timed else ()), *found.times])
    chances = Numbers.for_blocks([found.solution._blocks[i] for i in numbers]).at(
        times, lambda done: None, density=True
    )
    for i, table in zip(numbers, np.where(np.isfinite(chances), chances, np.array(None)).tolist(), strict=True):
        blocks[i]["table"] = table
    grid: list[float] = times.tolist()
    return grid


class _Laws:
    """Each block gets its own copy of its law, to be edited. The events of a common cause share one."""

    def __init__(self, found: Findings) -> None:
        self.entries: list[dict[str, Any]] = []
        self._cause = {member: cause.name for cause in found.contents.causes for member in cause.members}
        self._shared: dict[str, int] = {}
        _, common = expand(found.contents.blocks, found.contents.causes)
        self._cause |= {event: self._cause[member] for member, events in common.items() for event in events}

    def entry(self, block: Block) -> dict[str, Any]:
        entry: dict[str, Any] = {"name": printable(block.name), "units": block.units, "need": block.need, "law": None}
        life = block.life
        if isinstance(life, Share):
            entry["cause"], life = {"share": life._share, "split": life._split}, life._law
        if life is None or life._parameters() or block.units > _MOST_UNITS or not (law := _described(life)):
            return entry
        number = len(self.entries)
        if "cause" in entry:
            number = self._shared.setdefault(self._cause[block.name], number)
        self.entries += [law] * (number == len(self.entries))
        return entry | {"law": number}


def _described(law: Law) -> dict[str, Any] | None:
    """None for a law that the script does not know."""
    if type(law) is Fixed:
        return {"kind": "fixed", "fields": [{"key": law._key, "text": as_text(law._value), "domain": "probability"}]}
    if type(law) is Mixture:
        parts = [{"share": share, "law": _described(part)} for share, part in law.parts if share]
        return {"kind": "mixture", "parts": parts} if all(part["law"] for part in parts) else None
    if not (isinstance(law, NamedLaw) and type(law) in _IN_SCRIPT):
        return None
    fields = [
        {"key": key, "text": as_text(value), "domain": _DOMAINS[domain]}
        for (key, domain), value in zip(law._domains.items(), law._values(), strict=True)
    ]
    return {"kind": law._keyword, "title": "" if isinstance(law, ConstantRate) else law._keyword, "fields": fields}
