"""A graph as its author wrote it, before any rule says what is a block.

Every reader fills in a `Sketch`, so that the rules are written once for DOT and networkx alike.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from rbd.model.block import Block
from rbd.model.bulk import in_bulk
from rbd.model.errors import InputError
from rbd.model.failure_data import LAW_KEYS
from rbd.model.service import SERVICE_KEYS

Attributes: TypeAlias = Mapping[str, Any]


class Html(str):
    """Text that DOT writes between < and >."""


@dataclass(slots=True)
class Item:
    """A node or an edge. `where` is `file:line`, or empty."""

    inherited: Attributes
    where: str = ""
    own: dict[str, Any] = field(default_factory=dict)
    data: tuple[tuple[str, Any, str], ...] = ()  # each own (key, value, where) of failure data

    def update(self, pairs: Iterable[tuple[str, Any]], where: str = "") -> None:
        for key, value in pairs:
            self.own[key] = value
            self.where = where
            if key in LAW_KEYS and not is_blank(value):
                self.data += ((key, value, where),)


@dataclass(slots=True)
class Cluster:
    name: str
    parent: str | None
    attributes: dict[str, Any] = field(default_factory=dict)
    nodes: list[Hashable] = field(default_factory=list)  # those in no cluster further in


@dataclass
class Sketch:
    directed: bool = True
    name: str = ""
    where: str = ""  # the file or files
    attributes: dict[str, Any] = field(default_factory=dict)
    nodes: dict[Hashable, Item] = field(default_factory=dict)
    edges: list[tuple[Hashable, Hashable, Item]] = field(default_factory=list)
    clusters: dict[str, Cluster] = field(default_factory=dict)  # parents first
    notes: list[str] = field(default_factory=list)


def is_blank(value: object) -> bool:
    """An empty value unsets an attribute, as in Graphviz."""
    return value is None or (isinstance(value, str) and not value.strip())


def is_graph(thing: object) -> bool:
    """Whether it is a networkx graph, without importing networkx for the answer."""
    return hasattr(thing, "is_multigraph") and hasattr(thing, "adjacency")


@in_bulk()
def from_networkx(graph: Any) -> Sketch:
    if not is_graph(graph):
        raise InputError(
            f"A {type(graph).__name__} is not a model. "
            "Give a networkx graph, a block, or what rbd.load or a builder returns."
            + " From a list, take one item."
            * isinstance(graph, list)
        )
    # networkx keeps the defaults of a graph that it read from DOT under these three keys.
    scopes = {key: graph.graph.get(key) for key in ("graph", "node", "edge")}
    defaults = {key: dict(_pairs(v)) if isinstance(v, Mapping) else {} for key, v in scopes.items()}
    own = {key: value for key, value in graph.graph.items() if key not in scopes and key != "name"}
    sketch = Sketch(graph.is_directed(), str(graph.name), attributes=defaults["graph"] | dict(_pairs(own)))

    def item(attributes: Attributes, inherited: Attributes) -> Item:
        made = Item(inherited)
        if attributes:
            made.update(_without_gaps(_pairs(attributes)))
        return made

    sketch.nodes = {
        node: item({"block": node, **data} if isinstance(node, Block) else data, defaults["node"])
        for node, data in graph.nodes(data=True)
    }
    sketch.edges = [(u, v, item(data, defaults["edge"])) for u, v, data in graph.edges(data=True)]
    return sketch


def _pairs(attributes: Mapping[Any, Any]) -> list[tuple[str, Any]]:
    """With keys in their usual case, and without the quotes that pydot leaves on values."""
    return [
        (attribute_name(key), value[1:-1] if type(value) is str and _is_quoted(value) else value)
        for key, value in attributes.items()
        if isinstance(key, str)
    ]


def _without_gaps(pairs: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    """Spells out a `Block`, and drops the NaN that pandas puts in empty cells, unless it is all the data."""
    kept: list[tuple[str, Any]] = []
    gaps = []
    for key, value in pairs:
        if isinstance(value, float) and value != value:
            gaps.append((key, value))
        elif isinstance(value, Block) and key == "block":
            kept += [(key, value.name), *value._attributes().items()]
        else:
            kept.append((key, value))
    if gaps and not any(key in LAW_KEYS for key, _ in kept):
        kept += [(key, value) for key, value in gaps if key in LAW_KEYS][:1]
    return kept


def _is_quoted(text: str) -> bool:
    return len(text) > 1 and text[0] == text[-1] == '"' and '"' not in text[1:-1].replace('\\"', "")


CAUSE_KEYS = frozenset({"ccf", "ccf_beta", "ccf_mgl", "ccf_alpha", "ccf_phi", "ccf_split"})
_TREE_KEYS = frozenset({"gate", "house", "k_max", "premise"})
MEANINGFUL = (
    LAW_KEYS | SERVICE_KEYS | CAUSE_KEYS | _TREE_KEYS | {"block", "k", "dir", "units", "need", "stop_when_down"}
)
_OURS = MEANINGFUL | {"source", "sink", "state", "rbd_format"}


def attribute_name(key: str) -> str:
    """Our own attributes may be written in any letter case."""
    folded = key.lower()
    return folded if folded in _OURS else key
