"""Reads DOT into a `Sketch`, keeping each item's line and which of its values are defaults.

Open subgraphs are held on a stack of our own, so their depth costs no recursion.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any, NoReturn

from rbd.formats.dot_tokens import END, KEYWORDS, NAME, STRING, tokens
from rbd.model.bulk import in_bulk
from rbd.model.errors import InputError, quoted
from rbd.model.failure_data import LAW_KEYS
from rbd.model.sketch import Cluster, Item, Sketch, attribute_name, is_blank

MOST_EDGES = 5_000_000
_COMPASS = frozenset(["n", "ne", "e", "se", "s", "sw", "w", "nw", "c", "_"])
Pairs = list[tuple[str, Any]]


@in_bulk()
def read_dot(parts: Iterable[tuple[str, str]]) -> Sketch:
    """One sketch from pairs of a file's name and its text. Defaults end with their file."""
    sketch = Sketch()
    for file, text in parts:
        _Parser(sketch, file, text).graph()
        sketch.where = f"{sketch.where}, {file}" if sketch.where else file
    return sketch


@dataclass
class _Subgraph:
    """What a subgraph keeps if it is opened again by name."""

    spans: list[tuple[int, int]] = field(default_factory=list)  # of the list of mentions
    defaults: list[tuple[str, Pairs]] = field(default_factory=list)
    children: dict[str, "_Subgraph"] = field(default_factory=dict)


@dataclass
class _Scope:
    subgraph: _Subgraph
    defaults: dict[str, dict[str, Any]]  # for "node" and "edge"; replaced, never changed
    attributes: dict[str, Any]
    cluster: Cluster | None
    line: int
    start: int  # in the list of mentions
    ends: list[list[str]] = field(default_factory=list)  # of the edge statement being read


class _Parser:
    def __init__(self, sketch: Sketch, file: str, text: str) -> None:
        self.sketch, self.file = sketch, file
        self.tokens = tokens(text, file)
        self.kind, self.text, self.line = next(self.tokens)
        self.directed = self.strict = self.port_noted = False
        self.mentions: list[str] = []
        self.seen: set[str] = set()
        self.homes: dict[Hashable, Cluster] = {}
        self.keyed: dict[Hashable, Item] = {}  # edges that a later statement can name again
        self.scopes: list[_Scope] = []

    def advance(self) -> None:
        self.kind, self.text, self.line = next(self.tokens)

    def accept(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.advance()
        return True

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"{self.file}:{self.line}: {message}")

    def expected(self, what: str, remedy: str) -> NoReturn:
        found = "the end of the file" if self.kind == END else quoted(self.text)
        self.fail(f"expected {what}, but found {found}. {remedy}")

    def name(self, what: str, remedy: str) -> str:
        text = self.text
        if self.accept(STRING):
            while self.accept("+"):
                text += self.text
                if not self.accept(STRING):
                    self.expected("quoted text after +", "Put the whole value in double quotes.")
        elif not self.accept(NAME):
            keyword = f"It is a word of DOT: as a name, write {quoted(self.text)} with the quotes."
            self.expected(what, keyword if self.kind in KEYWORDS else remedy)
        return text

    def graph(self) -> None:
        self.strict = self.accept("strict")
        self.directed = self.kind == "digraph"
        if not (self.accept("digraph") or self.accept("graph")):
            self.expected("graph or digraph", "A model looks like: digraph { in -> pump -> out }")
        name = self.name("a name", "") if self.kind in (NAME, STRING) else ""
        self.sketch.name = self.sketch.name or name
        if not self.sketch.edges:
            self.sketch.directed = self.directed
        earlier = dict(self.sketch.attributes)
        self.scopes.append(_Scope(_Subgraph(), {"node": {}, "edge": {}}, self.sketch.attributes, None, self.line, 0))
        if not self.accept("{"):
            self.expected("{", "Put a graph's name in double quotes if it has spaces.")
        while self.scopes:
            self.statement()
        self.accept(";")
        if self.kind != END:
            self.expected("nothing after the closing }", "A file holds one graph: look for a } too many.")
        for key in ("source", "sink", "rbd_format"):
            if key in earlier and earlier[key] != self.sketch.attributes[key]:
                raise InputError(f"{self.file}: {key} is not as in {self.sketch.where}. Set it in one file only.")
        for node, cluster in self.homes.items():
            cluster.nodes.append(node)

    def statement(self) -> None:
        scope, kind = self.scopes[-1], self.kind
        if kind in (";", ","):
            self.advance()
        elif kind in ("{", "subgraph"):
            self.open()
        elif kind == "}":
            self.close()
        elif kind in ("graph", "node", "edge"):
            self.advance()
            if self.kind != "[":
                self.expected(f"[ after {kind}", f'As a name, write "{kind}" with the quotes.')
            pairs = self.attribute_lists()
            if kind == "graph":
                scope.attributes.update(pairs)
            else:
                scope.subgraph.defaults.append((kind, pairs))
                scope.defaults = _with_defaults(scope.defaults, kind, pairs)
        elif kind == END:
            self.fail(f"the file ends, but the {{ on line {scope.line} is not closed. Add a }}.")
        else:
            line = self.line
            name = self.name("a node", "Look for a missing name, or a sign too many.")
            if self.accept("="):
                scope.attributes[attribute_name(name)] = self.value(name)
            else:
                self.carry_on(self.nodes(name, line), line, is_subgraph=False)

    def open(self) -> None:
        outer, name = self.scopes[-1], None
        if self.accept("subgraph") and self.kind != "{":
            name = self.name("a name or {", "Write subgraph name { ... }.")
        line = self.line
        if not self.accept("{"):
            self.expected("{", "Write subgraph name { ... }, with the name in double quotes if it has spaces.")
        subgraph = _Subgraph() if name is None else outer.subgraph.children.setdefault(name, _Subgraph())
        scope = _Scope(subgraph, outer.defaults, {}, outer.cluster, line, len(self.mentions))
        for kind, pairs in subgraph.defaults:
            scope.defaults = _with_defaults(scope.defaults, kind, pairs)
        if name is not None and name.lower().startswith("cluster"):
            parent = outer.cluster.name if outer.cluster else None
            scope.cluster = self.sketch.clusters.setdefault(name, Cluster(name, parent))
            scope.attributes = scope.cluster.attributes
        self.scopes.append(scope)

    def close(self) -> None:
        scope = self.scopes.pop()
        stray = [key for key in (*sorted(LAW_KEYS), "source", "sink") if not is_blank(scope.attributes.get(key))]
        if self.scopes and stray:
            self.fail(f"{stray[0]} is set on a subgraph, where it means nothing. Put it on a node, or on the graph.")
        self.advance()
        if not self.scopes:
            return
        scope.subgraph.spans.append((scope.start, len(self.mentions)))
        members = []
        if self.scopes[-1].ends or self.kind in ("->", "--", "["):
            members = list(dict.fromkeys(n for start, end in scope.subgraph.spans for n in self.mentions[start:end]))
        self.carry_on(members, scope.line, is_subgraph=True)

    def nodes(self, name: str, line: int) -> list[str]:
        """A node, or several with commas between. Ports are dropped."""
        found = []
        while True:
            self.mention(name, line)
            found.append(name)
            while self.accept(":"):
                port = self.name("a port", "Put a name with a colon in double quotes.")
                if port not in _COMPASS and not self.port_noted:
                    self.port_noted = True
                    self.sketch.notes.append(
                        f"{self.file}:{line}: {quoted(f'{name}:{port}')} is a port of the node {quoted(name)}. "
                        "If it is a name of its own, put it in double quotes."
                    )
            if not self.accept(",") or self.kind not in (NAME, STRING):
                return found
            line, name = self.line, self.name("a node", "")

    def mention(self, name: str, line: int) -> None:
        scope = self.scopes[-1]
        if len(self.scopes) > 1:
            self.mentions.append(name)
            home = self.homes.get(name)
            if scope.cluster and (home is None or scope.cluster.parent == home.name):
                self.homes[name] = scope.cluster
        if name not in self.seen:
            self.seen.add(name)
            item = self.sketch.nodes.get(name)
            if item is None:
                self.sketch.nodes[name] = Item(scope.defaults["node"], f"{self.file}:{line}")
            else:
                item.inherited = _over(item.inherited, list(scope.defaults["node"].items()))

    def carry_on(self, end: list[str], line: int, *, is_subgraph: bool) -> None:
        """Reads the rest of a statement after one of its ends, up to a subgraph or to its finish."""
        scope = self.scopes[-1]
        scope.ends.append(end)
        while self.kind in ("->", "--"):
            if (self.kind == "->") != self.directed:
                self.fail(
                    "a digraph's edges are written ->. For both ways, write a -> b [dir=both]."
                    if self.directed
                    else "a graph's edges are written --. For arrows, begin the file with digraph."
                )
            if self.directed != self.sketch.directed:
                self.fail(f"one of this file and {self.sketch.where} is a graph, and one a digraph. Make them alike.")
            self.advance()
            if self.kind in ("{", "subgraph"):
                self.open()
                return
            line = self.line
            scope.ends.append(self.nodes(self.name("a node after the edge", "Add the node that it leads to."), line))
        if self.kind == "[":
            line = self.line
        ends, scope.ends = scope.ends, []
        pairs, where = self.attribute_lists(), f"{self.file}:{line}"
        if len(ends) > 1:
            self.edges(ends, pairs, where)
        elif pairs and is_subgraph:
            raise InputError(
                f"{where}: attributes after a subgraph reach none of its nodes. Write them inside: {{node [...] a b}}."
            )
        else:
            for name in end:
                self.sketch.nodes[name].update(pairs, where)

    def edges(self, ends: list[list[str]], pairs: Pairs, where: str) -> None:
        defaults, edges = self.scopes[-1].defaults["edge"], self.sketch.edges
        key = dict(pairs).get("key") if pairs else None
        for tails, heads in pairwise(ends):
            if len(edges) + len(tails) * len(heads) > MOST_EDGES:
                raise InputError(f"{where}: there are over {MOST_EDGES:,} edges. Join large groups through a point.")
            for tail, head in product(tails, heads):
                item = new = Item(defaults, where)
                if self.strict or key is not None:
                    pair = (tail, head) if self.directed else frozenset((tail, head))
                    item = self.keyed.setdefault((pair, None if self.strict else key), new)
                if item is new:
                    edges.append((tail, head, item))
                item.update(pairs, where)

    def attribute_lists(self) -> Pairs:
        pairs = []
        while self.accept("["):
            while not self.accept("]"):
                key = self.name("an attribute or ]", "Write attributes as [name=value, name=value].")
                if not self.accept("="):
                    self.expected(
                        f"= after {quoted(key)}",
                        "Write name=value, with a point in decimals, and double quotes round a value with spaces.",
                    )
                pairs.append((attribute_name(key), self.value(key)))
                _ = self.accept(",") or self.accept(";")
        return pairs

    def value(self, key: str) -> str:
        return self.name(f"a value for {quoted(key)}", "Write name=value.")


def _over(old: Any, pairs: Pairs) -> dict[str, Any]:
    """Newer defaults over older ones. A newer law replaces the older, whatever its kind."""
    new_law = any(key in LAW_KEYS and not is_blank(value) for key, value in pairs)
    return {key: value for key, value in old.items() if not (new_law and key in LAW_KEYS)} | dict(pairs)


def _with_defaults(defaults: dict[str, dict[str, Any]], kind: str, pairs: Pairs) -> dict[str, dict[str, Any]]:
    return defaults | {kind: _over(defaults[kind], pairs)}
