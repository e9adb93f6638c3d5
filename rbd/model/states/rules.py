"""The rules that make a state graph of nodes with `state`. docs/state-graphs.md states them for users."""

import dataclasses
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from rbd.base.bulk import in_bulk
from rbd.base.errors import InputError, counted, located, names, quoted
from rbd.base.values import PROBABILITY, Value, as_attribute, number_of
from rbd.laws.markov import Markov, rate_of
from rbd.model.block import Block, block_of
from rbd.model.contents import Attributed, Contents
from rbd.model.diagrams.data import Node, Structure
from rbd.model.sketch.blocks import label_text
from rbd.model.sketch.checks import Checks, invisible, merged, style_of
from rbd.model.sketch.sketch import MEANINGFUL, Attributes, Item, Sketch, is_blank

_Edge = tuple[Hashable, Hashable, Item]


@dataclass(frozen=True, kw_only=True)
class States(Structure):
    """A diagram of one block, whose law is the state graph, and which is written and drawn as that graph."""

    state_styles: Mapping[Hashable, Attributes] = field(default_factory=dict)
    arrow_styles: Mapping[tuple[Hashable, Hashable], Attributes] = field(default_factory=dict)

    @classmethod
    def of(cls, law: Markov, name: str, **rest: Any) -> "States":
        block = name or "system"
        nodes: dict[Hashable, Node] = {block: Node(block, None, {})}
        return cls(
            nodes=nodes, edges=[], source=block, sink=block, blocks={block: block_of(block, law)}, name=name, **rest
        )

    @property
    def law(self) -> Markov:
        (block,) = self.blocks.values()
        assert isinstance(block.life, Markov)
        return block.life

    def with_blocks(self, changed: Mapping[str, Block], **fields: Any) -> Any:
        """With more than its states, it is a block like any other."""
        own = {x.name: getattr(self, x.name) for x in dataclasses.fields(Structure) if x.name != "clusters"}
        return Structure(**own).with_blocks(changed, **fields) if changed else super().with_blocks({}, **fields)

    def summary(self, top: str | None = None) -> str:
        return f"{counted(len(self.law.up), 'state')}, {int(self.law.up.sum()):,} of them up"

    def graph_attributes(self) -> dict[str, Any]:
        law = self.law
        start = {"initial": law.states[next(iter(law.initial))]} if len(law.initial) == 1 else {}
        return {**Contents.graph_attributes(self), **start}

    def attributed(self) -> Attributed:
        law, states = self.law, self.law.states
        nodes: dict[Hashable, dict[str, Any]] = {
            state: {"state": "up" if up else "down", **self.state_styles.get(state, {})}
            for state, up in zip(states, law.up.tolist(), strict=True)
        }
        for i, chance in law.initial.items() if len(law.initial) > 1 else ():
            nodes[states[i]]["initial"] = chance
        rates = list(map(as_attribute, law.rates))
        ends = ((states[tail], states[head], rates[which]) for tail, head, which in law.arrows.tolist())
        return nodes, [(u, v, {"rate": rate, **self.arrow_styles.get((u, v), {})}) for u, v, rate in ends]


def _state(item: Item) -> str:
    return str(item.own.get("state", item.inherited.get("state"))).strip().lower()


def has_states(sketch: Sketch) -> bool:
    return any(
        ("state" in item.own or "state" in item.inherited) and _state(item) in ("up", "down")
        for item in sketch.nodes.values()
    )


def is_state_graph(sketch: Sketch) -> bool:
    """Of a sketch with states: whether they are the whole model, and not the insides of its blocks."""
    return all("block" not in merged(item) for item in sketch.nodes.values() if _state(item) in ("up", "down"))


@in_bulk()
def interpret_states(sketch: Sketch) -> States:
    start = sketch.attributes.get("initial")
    checks = Checks(replace(sketch, attributes={k: v for k, v in sketch.attributes.items() if k != "initial"}))
    with checks.reading():
        style = checks.graph_style()
        if checks.operation():
            message = "a state graph has no blocks to stop, repair or wait for. Draw that in its states."
            checks.add(located(sketch.where, message))
        law = _law(checks, sketch.nodes, sketch.edges, start)
    return States.of(
        law,
        sketch.name,
        state_styles={
            name: kept
            for name, item in sketch.nodes.items()
            if (kept := {key: value for key, value in style_of(merged(item)).items() if key != "state"})
        },
        arrow_styles={
            (u, v): look for u, v, item in sketch.edges if (look := style_of(merged(item))) and not invisible(look)
        },
        style=style,
        clusters=sketch.clusters,
        notes=tuple(checks.notes),
        where=sketch.where,
        time_unit=sketch.time_unit,
    )


def with_states_as_laws(sketch: Sketch) -> Sketch:
    """States with `block=NAME` are taken out of the graph, and become the law of that block."""
    checks = Checks(sketch)
    with checks.reading():
        return _with_laws(sketch, checks)


def _with_laws(sketch: Sketch, checks: Checks) -> Sketch:
    owner = {name: merged(item).get("block") for name, item in sketch.nodes.items() if _state(item) in ("up", "down")}
    for name in (name for name, block in owner.items() if block is None):
        checks.refuse(
            sketch.nodes[name], f"state {quoted(name)}", "other states belong to a block. Give it block= too."
        )
    for tail, head, item in sketch.edges:
        if owner.get(tail) != owner.get(head) and not invisible(merged(item)):
            message = "it joins a state to something outside its block. Wire the block itself, by its name."
            checks.refuse(item, f"edge {checks.edge_name(tail, head)}", message)
    nodes = {name: item for name, item in sketch.nodes.items() if name not in owner}
    edges = [edge for edge in sketch.edges if edge[0] not in owner and edge[1] not in owner]
    states: dict[str, dict[Hashable, Item]] = defaultdict(dict)
    arrows: dict[str, list[_Edge]] = defaultdict(list)
    for name, block in owner.items():
        states[str(block)][name] = sketch.nodes[name]
    for edge in sketch.edges:
        if edge[0] in owner and owner[edge[0]] == owner.get(edge[1]):
            arrows[str(owner[edge[0]])].append(edge)
    laws = {block: _law(checks, its_states, arrows[block], None) for block, its_states in states.items()}
    unplaced = dict(states)

    def given(item: Item, name: Hashable) -> Item:
        if (block := str(item.own.get("block", name))) in laws:
            item = replace(item, own=dict(item.own), lines=item.lines and dict(item.lines))
            item.update([("life", laws[block])], item.where)
            unplaced.pop(block, None)
        return item

    nodes = {name: given(item, name) for name, item in nodes.items()}
    edges = [(tail, head, given(item, None) if "block" in item.own else item) for tail, head, item in edges]
    for block, (first, *_) in unplaced.items():
        message = f"its block {quoted(block)} stands nowhere. Wire in a node of that name, apart from the states."
        checks.complain(sketch.nodes[first], f"state {quoted(first)}", message)
    clusters = {key: replace(c, nodes=[x for x in c.nodes if x in nodes]) for key, c in sketch.clusters.items()}
    return replace(sketch, nodes=nodes, edges=edges, clusters=clusters, notes=checks.notes)


def _law(checks: Checks, nodes: Mapping[Hashable, Item], edges: Iterable[_Edge], start: object) -> Markov:
    sketch = checks.sketch
    if not sketch.directed:
        raise InputError(located(sketch.where, "a state graph needs arrows. Make it a digraph."))
    initial: dict[Hashable, float] = {}
    if not is_blank(start):
        initial[next((name for name in nodes if start in (name, str(name))), str(start))] = 1.0
    for name, item in nodes.items():
        checks.keys(item, {key: x for key, x in merged(item).items() if key != "state"}, name)
        try:
            if _state(item) not in ("up", "down"):
                raise InputError("it is neither up nor down. Give it state=up or state=down.")
            _only(item, {"initial", "block"})
            if not is_blank(chance := merged(item).get("initial")):
                said = {"true": 1, "false": 0}.get(str(chance).lower(), chance)
                initial[name] = number_of("initial", said, PROBABILITY)
        except InputError as error:
            checks.complain(item, f"state {quoted(name)}", str(error), "state")
    arrows = []
    known: dict[object, Value] = {}
    for tail, head, item in edges:
        attributes = merged(item)
        if invisible(attributes):
            checks.notes.append(f"The invisible edge {checks.edge_name(tail, head)} is for layout, and is left out.")
            continue
        checks.keys(item, attributes, tail, head)
        try:
            _only(item, {"rate"})
            if (given := attributes.get("rate")) is None:
                hint = f", as in rate={quoted(label_text(attributes['label']))}" if "label" in attributes else ""
                raise InputError(f"it has no rate. Give it one{hint}.")
            if type(given) not in (str, float) or "(" in str(given):  # each distribution is a draw of its own
                arrows.append((tail, head, rate_of(given)))
            else:
                arrows.append((tail, head, known[given] if given in known else known.setdefault(given, rate_of(given))))
        except InputError as error:
            checks.complain(item, f"edge {checks.edge_name(tail, head)}", str(error), "rate")
    checks.stop_if_faulty()
    try:
        up = {name: _state(item) == "up" for name, item in nodes.items()}
        law = Markov.checked(up, initial, arrows)
        if not initial and not law.up[0]:
            raise InputError(f"the first state, {quoted(law.states[0])}, is down. Say where it starts with initial.")
    except InputError as error:
        raise InputError(located(sketch.where, str(error))) from None
    if not initial:
        checks.notes.append(f"No state is marked initial, so it starts in the first, {quoted(law.states[0])}.")
    if all(up.values()):
        checks.notes.append("No state is down, so it never fails. Mark those in which it has failed with state=down.")
    if loops := [tail for tail, head, _ in arrows if tail == head]:
        checks.notes.append(f"An arrow back to its own state changes nothing, and is left out: {names(loops)}.")
    if len({arrow[:2] for arrow in arrows}) < len(arrows):
        checks.notes.append("Arrows between the same two states add their rates.")
    return law


def _only(item: Item, allowed: set[str]) -> None:
    for key in item.own.keys() - allowed:
        if key in MEANINGFUL and not is_blank(item.own[key]):
            raise InputError(f"{key} means nothing here in a state graph. States take state, and arrows take rate.")
    if "rate" in allowed and str(item.inherited.get("dir", "forward")).lower() != "forward":
        raise InputError("dir would draw another state graph than is written. Write an arrow for each way.")
