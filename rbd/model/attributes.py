"""What the rules for diagrams and for trees share: an item's attributes, and the checks on their names."""

from collections import Counter
from collections.abc import Hashable
from typing import Any, NoReturn

from rbd.model.contents import FORMAT_VERSION
from rbd.model.errors import InputError, closest, located, quoted
from rbd.model.failure_data import LAW_KEYS
from rbd.model.naming import Claim
from rbd.model.service import REPAIR_KEYS, SERVICE_KEYS
from rbd.model.sketch import CAUSE_KEYS, MEANINGFUL, Attributes, Item, Sketch, is_blank
from rbd.model.values import NOT_NEGATIVE, count_of, number_of, truth_of

MARKS = LAW_KEYS | CAUSE_KEYS | {"block", "units", "need"}  # any of these makes a place a block
NOTHING: Attributes = {}

_OTHER_WORDS = {
    word: ours
    for ours, words in {
        "p": "r reliability prob probability",
        "q": "unreliability unavailability",
        "rate": "lambda lam λ failure_rate failurerate",
        "life": "distribution law",
        "spare": "standby",
        "repair_rate": "mu μ",
        "mttr": "repair_time mdt",
    }.items()
    for word in words.split()
}
_GRAPHVIZ = """
    arrowhead arrowsize arrowtail class color colorscheme comment constraint decorate distortion edgetooltip fillcolor
    fixedsize fontcolor fontname fontsize gradientangle group head_lp headclip headlabel headport height href id image
    imagescale key label labelangle labeldistance labelfloat labelfontcolor labelfontname labelfontsize labelloc layer
    len lhead lp ltail margin minlen nojustify ordering orientation penwidth peripheries pin pos rects regular samehead
    sametail shape sides skew style tail_lp tailclip taillabel tailport target tooltip URL weight width xlabel xlp
"""
_DRAWN = frozenset(_GRAPHVIZ.split())
_FOR_FAULT_SEARCH = ("check", "check_cost")  # kept with the style, where rbd.planning reads them


def merged(item: Item, junction: bool = False) -> Attributes:
    """Its own attributes over the inherited ones. A junction inherits nothing that makes a block."""
    if not item.inherited and not item.own:
        return NOTHING
    skipped = MARKS if junction else LAW_KEYS if item.data else ()
    if item.inherited and not REPAIR_KEYS.isdisjoint(item.own):
        skipped = REPAIR_KEYS.union(skipped)
    both = {key: value for key, value in item.inherited.items() if key not in skipped}
    both.update(item.own)
    return {k: v for k, v in both.items() if not is_blank(v) or (k == "label" and v is not None)}


def style_of(attributes: Attributes) -> Attributes:
    if attributes.keys() <= MEANINGFUL:
        return NOTHING
    return {key: value for key, value in attributes.items() if key not in MEANINGFUL}


def invisible(attributes: Attributes) -> bool:
    return "style" in attributes and "invis" in str(attributes["style"])


def claim_of(item: Item, attributes: Attributes, name: str) -> Claim:
    data = item.data or [(key, value, item.where) for key, value in attributes.items() if key in LAW_KEYS]
    explicit = "block" in attributes
    return Claim(
        str(attributes["block"]) if explicit else name,
        explicit,
        data,
        bool(item.data),
        attributes,
        item.own,
        item.where,
    )


class Checks:
    """Refuses what cannot be honoured, and gathers notes on what is ignored."""

    def __init__(self, sketch: Sketch) -> None:
        self.sketch = sketch
        self.notes = list(sketch.notes)
        self._seen: set[str] = set()

    def refuse(self, item: Item, what: str, message: str) -> NoReturn:
        raise InputError(located(item.where, f"{what}: {message}"))

    def edge_name(self, tail: Hashable, head: Hashable) -> str:
        return f"{quoted(tail)} {'->' if self.sketch.directed else '--'} {quoted(head)}"

    def graph_style(self) -> Attributes:
        where, attributes = self.sketch.where, self.sketch.attributes
        version = attributes.get("rbd_format", FORMAT_VERSION)
        if str(version).strip().removesuffix(".0") != str(FORMAT_VERSION):
            message = f"rbd_format is {quoted(version)}, but this rbd reads format {FORMAT_VERSION}. Upgrade rbd."
            raise InputError(located(where, message))
        if "rbd_drawing" in attributes:
            message = "this is a drawing, and no model. Give the file that it was drawn from, or one from rbd.save."
            raise InputError(located(where, message))
        for key, value in attributes.items():
            if key in (MARKS | SERVICE_KEYS) - {"crews", "time_reserve"} and not is_blank(value):
                message = f"{key} is set on the graph, where it means nothing. Put it on a node or an edge"
                if where:
                    raise InputError(f"{where}: {message}, or make it a default: node [{key}=...] or edge [{key}=...].")
                self.notes.append(f"{message}.")  # networkx's generators keep their own p there
        return {k: v for k, v in attributes.items() if k not in MEANINGFUL | {"source", "sink", "rbd_format"}}

    def operation(self) -> dict[str, Any]:
        """What the graph says of the whole system: `crews`, `stop_when_down` and `time_reserve`."""
        readers: dict[str, Any] = {
            "crews": count_of,
            "stop_when_down": truth_of,
            "time_reserve": lambda key, given: number_of(key, given, NOT_NEGATIVE),
        }
        said = self.sketch.attributes
        try:
            return {key: read(key, said[key]) for key, read in readers.items() if not is_blank(said.get(key))}
        except InputError as error:
            raise InputError(located(self.sketch.where, str(error))) from None

    def no_service(self, item: Item, what: str) -> None:
        """For an item that is no block. Any graph may carry a cost on its wires."""
        for key in item.own:
            if key in SERVICE_KEYS and key != "cost" and not is_blank(item.own[key]):
                self.refuse(item, what, f"{key} belongs on a block. Give this failure data too, or move {key}.")

    def keys(self, item: Item, attributes: Attributes, *ends: Hashable) -> None:
        if self._seen.issuperset(attributes):
            return
        what = f"edge {self.edge_name(*ends)}" if len(ends) == 2 else f"node {quoted(ends[0])}"
        for key in attributes:
            if key == "stop_when_down":
                self.refuse(item, what, "stop_when_down is about the whole system. Set it on the graph.")
            if key in self._seen:
                continue
            self._seen.add(key)
            if key in MEANINGFUL or key in _DRAWN or key in _FOR_FAULT_SEARCH:
                continue
            # A networkx graph may carry any data, so there only a likely slip is worth a note.
            meant = _OTHER_WORDS.get(key.lower()) or closest(key, MEANINGFUL)
            if self.sketch.where or key.lower() in _OTHER_WORDS or (meant and _is_slip(key, meant)):
                guess = f" Did you mean {quoted(meant)}?" if meant else ""
                self.notes.append(located(item.where, f"{what}: the attribute {quoted(key)} is ignored.{guess}"))


def _is_slip(key: str, meant: str) -> bool:
    """Two letters swapped, or one added or dropped."""
    ours, theirs = Counter(meant), Counter(key.lower())
    return len(meant) > 2 and ((ours - theirs) + (theirs - ours)).total() <= 1
