"""Reads the event-tree layer of Open-PSA: initiators, trees, rules, consequences and alignments."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Protocol

from rbd.base.errors import InputError, counted, did_you_mean, quoted
from rbd.base.names import plain_name
from rbd.base.units import HOURS
from rbd.base.values import PROBABILITY, number_of
from rbd.formats.open_psa.definitions import (
    END_STATE,
    FREQUENCY,
    OWN_NAME,
    Definition,
    Definitions,
    body,
    label_of,
    remark,
    unknown,
)
from rbd.formats.xml import Element
from rbd.laws.open_psa_expressions import NUMBER, Expression, apply
from rbd.model.event_trees.checks import check_layer, in_order
from rbd.model.event_trees.layer import (
    Amount,
    Branch,
    Chart,
    Collect,
    Factor,
    If,
    Instructions,
    Layer,
    Phase,
    Set,
    Split,
    Start,
    Use,
    frequency_of,
    test_name,
    test_of,
)

_SETTINGS = ("set-house-event", "set-gate", "set-basic-event", "set-parameter")
_INSTRUCTIONS = (*_SETTINGS, "collect-formula", "collect-expression", "if", "block", "rule", "event-tree")
_A_YEAR = {"": 1.0, "float": 1.0, "years-1": 1.0, "hours-1": 8760.0, "fit": 8760e-9}


class FaultTrees(Protocol):
    """The reader of the other layers."""

    definitions: Definitions

    def going_on(self, read: Callable[..., Any], *arguments: object) -> Any: ...
    def only_child(self, element: Element, what: str, *, optional: bool = False) -> Element | None: ...
    def input(self, formula: Element, owner: Definition) -> str: ...
    def expression(self, element: Element, scope: str, depth: int) -> Expression: ...
    def truth(self, element: Element) -> bool: ...


def _name(element: Element, key: str = "name") -> str:
    return plain_name(element.attribute(key))


def _own_name(element: Element) -> str:
    return remark(element, OWN_NAME) or _name(element)


def _by_name(elements: Iterable[Element], noun: str, key: str = "name") -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in elements:
        if (first := found.setdefault(name := _name(element, key), element)) is not element:
            element.fail(f"the {noun} {quoted(name)} is defined twice, first at {first.where}. Rename one.")
    own: dict[str, Element] = {}
    for element in found.values() if key == "name" else ():
        if (first := own.setdefault(_own_name(element), element)) is not element:
            element.fail(f"the {noun} {quoted(_own_name(element))} is defined twice, first at {first.where}. Keep one.")
    return found


def _find(reference: Element, among: Mapping[str, Element], noun: str, key: str = "name", home: str = "") -> str:
    if (name := _name(reference, key)) not in among:
        reference.fail(
            f"the {noun} {quoted(name)} is not defined{home}.{did_you_mean(name, among)} "
            f"Define it with <define-{noun.replace(' ', '-')}>{'' if home else ', or add the file that does'}."
        )
    return _own_name(among[name])


def read_test(element: Element, definitions: Definitions) -> Expression:
    """Of an event that is not defined, it is false."""
    kind = element.tag.removeprefix("test-")
    element.check(*(keys := ("name",) if kind == "initiating-event" else ("name", "state")))
    name, *state = (_name(element, key) for key in keys)
    among = [x for tree in definitions.layer for x in tree.children()] if state else definitions.layer
    for found in (x for x in among if x.tag == f"define-{kind}" and plain_name(x.node.get("name", "")) == name):
        return test_of(test_name(_own_name(found), *(remark(found, f"{OWN_NAME}-{x}") or x for x in state)))
    definitions.notes.append(f"{element.where}: {quoted(name)} is not defined, so this test is always false.")
    return test_of(test_name(name, *state))


class LayerReader:
    def __init__(self, rest: FaultTrees) -> None:
        self.rest, self.labels = rest, dict[tuple[str, ...], str]()
        self.owner = ""  # after which the gates of nested formulas are named

    def _defined(self, kind: str, inside: Iterable[Element] | None = None, *home: str) -> dict[str, Element]:
        elements = self.rest.definitions.layer if inside is None else inside
        found = _by_name((x for x in elements if x.tag == f"define-{kind}"), kind.replace("-", " "))
        self.labels |= {(kind, *home, _own_name(x)): label for x in found.values() if (label := label_of(x))}
        return found

    def layer(self) -> Layer | None:
        """None if there are errors, which are then among those of the definitions."""
        self.trees, self.rules = self._defined("event-tree"), self._defined("rule")
        self.sequences = self._defined("sequence", [x for tree in self.trees.values() for x in body(tree)])
        self.initiators = self._defined("initiating-event")

        def each(read: Callable[[Element], Any], elements: Mapping[str, Element]) -> dict[str, Any]:
            found = {}
            for element in elements.values():
                self.owner = _own_name(element)
                found[self.owner] = self.rest.going_on(read, element)
            return found

        layer = Layer(
            trees=each(self._tree, self.trees),
            sequences=each(self._instructions_in, self.sequences),
            rules=each(self._instructions_in, self.rules),
            alignments=each(self._alignment, self._defined("alignment")),
            initiators=self._in_groups(each(self._initiator, self.initiators)),
            end_states=self._end_states(),
            labels=self.labels,
        )
        if self.rest.definitions.errors:
            return None
        check_layer(layer)
        return layer

    def _tree(self, element: Element) -> Chart:
        element.check("name")
        parts, name = body(element), _own_name(element)
        known = ("define-functional-event", "define-sequence", "define-branch", "initial-state")
        for part in (x for x in parts if x.tag not in known):
            raise unknown(part, "part of an event tree", known)
        events, named = self._defined("functional-event", parts, name), self._defined("branch", parts, name)
        if len(initial := [x for x in parts if x.tag == "initial-state"]) != 1:
            element.fail(f"the event tree {quoted(name)} has {len(initial)} of <initial-state>. Give it one.")
        home = f" in the event tree {quoted(name)}"

        def branch(holder: Element) -> Branch:
            *before, end = body(holder) or [holder]
            if end is holder or end.tag not in ("fork", "sequence", "branch"):
                end.fail(f"the <{holder.tag}> has no end. End it with a <fork>, a <sequence> or a <branch>.")
            instructions = self._instructions(before)
            if end.tag != "fork":
                end.check("name")
                among, place = (self.sequences, "") if end.tag == "sequence" else (named, home)
                return Branch(instructions, Use(end.tag, _find(end, among, end.tag, home=place), end.where))
            end.check("functional-event")
            event = _find(end, events, "functional event", "functional-event", home)
            for path in end.children():
                if path.tag != "path":
                    raise unknown(path, "part of a fork", ["path"])
                path.check("state")
            if not (paths := _by_name(end.children(), "state", "state")):
                end.fail("the fork has no path. Give it a <path> for each state.")
            own = {remark(events[_name(end, "functional-event")], f"{OWN_NAME}-{x}") or x: y for x, y in paths.items()}
            return Branch(instructions, Split(event, {state: branch(x) for state, x in own.items()}, end.where))

        branches = {_own_name(x): branch(x) for x in named.values()}
        return Chart(tuple(map(_own_name, events.values())), branch(initial[0]), branches)

    def _instructions_in(self, element: Element) -> Instructions:
        element.check("name")
        return self._instructions(body(element))

    def _instructions(self, elements: Iterable[Element]) -> Instructions:
        return tuple(x for element in elements for x in self._instruction(element))

    def _instruction(self, element: Element) -> Instructions:
        tag = element.tag
        if tag not in _INSTRUCTIONS:
            if tag in ("fork", "sequence", "branch"):
                element.fail(f"<{tag}> ends a branch, and cannot stand here. Put it last in a <path>.")
            raise unknown(element, "instruction", _INSTRUCTIONS)
        if tag in _SETTINGS:
            return (self._setting(element),)
        if tag in ("rule", "event-tree"):
            element.check("name")
            among = self.rules if tag == "rule" else self.trees
            return (Use(tag, _find(element, among, tag.replace("-", " ")), element.where),)
        element.check()
        if tag == "block":
            return self._instructions(element.children())
        if tag == "if":
            if len(parts := list(element.children())) not in (2, 3):
                element.fail(
                    f"<if> holds {counted(len(parts), 'element')}. Give it a condition, an instruction, and perhaps "
                    "one for otherwise. A <block> makes one of several."
                )
            test = self.rest.expression(parts[0], "", 0)
            return (If(test, self._instruction(parts[1]), self._instructions(parts[2:]), element.where),)
        if tag == "collect-expression":
            return (Factor(self.rest.expression(self._child(element, "expression"), "", 0)),)
        formula, negated = self._child(element, "formula"), False
        while formula.tag == "not" and len(formula.node) == 1:
            formula.check()
            formula, negated = next(formula.children()), not negated
        return (Collect(self._formula(formula), negated),)

    def _child(self, element: Element, what: str) -> Element:
        child = self.rest.only_child(element, what)
        assert child is not None
        return child

    def _formula(self, formula: Element) -> str:
        if formula.tag in ("and", "or") and len(formula.node) == 1:
            formula.fail(f"<{formula.tag}> has 1 argument. Give it two or more, or collect that one by itself.")
        return self.rest.input(formula, Definition("gate", formula, "", self.owner))

    def _setting(self, element: Element) -> Set:
        element.check("name", "direction")
        kind, definitions = element.tag.removeprefix("set-"), self.rest.definitions
        found = (definitions.parameters if kind == "parameter" else definitions.events).find(element, "")
        if found.kind != kind:
            element.fail(f"{quoted(found.name)} is a {found.kind}, and no {kind}. Use <set-{found.kind}>.")
        if (direction := element.node.get("direction", "forward").strip()) not in ("forward", "backward", "both"):
            element.fail(f"direction={quoted(direction)} is unknown. Use forward, backward or both.")
        child = self._child(element, {"gate": "formula", "house-event": "<constant>"}.get(kind, "expression"))
        read: Any = {"gate": self._formula, "house-event": self.rest.truth}.get(kind)
        value = read(child) if read else self.rest.expression(child, "", 0)
        return Set(kind, found.name, value, direction, element.where)

    def _alignment(self, element: Element) -> dict[str, Phase]:
        phases = {}
        for part in (x for x in body(element) if x.tag != "define-phase"):
            raise unknown(part, "part of an alignment", ["define-phase"])
        for part in self._defined("phase", body(element), _own_name(element)).values():
            part.check("name", "time-fraction")
            fraction = _at(part, partial(number_of, "time-fraction", part.attribute("time-fraction"), PROBABILITY))
            phases[_own_name(part)] = Phase(fraction, self._instructions(body(part)))
        if abs((total := math.fsum(x.fraction for x in phases.values())) - 1) > 1e-4:
            element.fail(f"the time fractions of its phases add up to {total:.6g}. Make them add up to 1.")
        if abs(total - 1) > 1e-9:
            self.rest.definitions.notes.append(f"{element.where}: the time fractions add up to {total:.10g}, not to 1.")
        return phases

    def _tree_of(self, element: Element) -> str | None:
        element.check("name", "event-tree")
        return _find(element, self.trees, "event tree", "event-tree") if "event-tree" in element.node.attrib else None

    def _initiator(self, element: Element) -> Start:
        tree, text = self._tree_of(element), remark(element, FREQUENCY)
        frequency: Amount | None = None if text is None else _at(element, lambda: frequency_of(text, HOURS))
        item = self.rest.only_child(element, "basic event, gate or parameter", optional=True)
        if item is None:
            return Start(tree, frequency, (), element.where)
        if item.tag.startswith("consequence"):
            item.fail(
                "an initiator that is a consequence is not supported. "
                "Link its sequences to the next tree, with <event-tree> in <define-sequence>."
            )
        if item.tag != "parameter":
            return Start(tree, frequency, (Collect(self._formula(item)),), element.where)
        value = self.rest.expression(item, "", 0)
        if text is not None or value.unit not in _A_YEAR or value.value is None or not value.value >= 0:
            item.fail("give the initiator one frequency: a constant that is 0 or more, in years-1, hours-1 or fit.")
        if (scale := _A_YEAR[value.unit]) != 1:
            value = apply("mul", [Expression(NUMBER, value=scale), value])
        return Start(tree, value, (), element.where)

    def _members(self, kind: str, leaves: Mapping[str, Element]) -> dict[str, tuple[Element, list[str]]]:
        """Each group of this kind, with its members at any depth."""
        groups, noun = self._defined(f"{kind}-group"), kind.replace("-", " ")
        elements, uses = {_own_name(x): x for x in groups.values()}, dict[str, list[Use]]()
        for name, group in elements.items():
            for part in (x for x in body(group) if x.tag not in (kind, f"{kind}-group")):
                raise unknown(part, "member of this group", [kind, f"{kind}-group"])
            uses[name] = [
                Use(x.tag, _find(x, leaves, noun) if x.tag == kind else _find(x, groups, f"{noun} group"), x.where)
                for x in body(group)
            ]
        inner = {name: [x for x in own if x.kind != kind] for name, own in uses.items()}
        found: dict[str, list[str]] = {}
        for name in in_order(inner, "groups", "Take one out of another."):
            found[name] = list(
                dict.fromkeys(y for x in uses[name] for y in ([x.name] if x.kind == kind else found[x.name]))
            )
        return {name: (group, found[name]) for name, group in elements.items()}

    def _in_groups(self, initiators: dict[str, Start]) -> dict[str, Start]:
        for group, members in self._members("initiating-event", self.initiators).values():
            if remark(group, FREQUENCY) is not None:
                group.fail("a group has no frequency of its own. Give one to each of its initiating events.")
            for name in members if (tree := self._tree_of(group)) else ():
                if (start := initiators[name]) and start.tree not in (None, tree):
                    group.fail(f"{quoted(name)} leads to both {quoted(start.tree)} and {quoted(tree)}. Keep one.")
                initiators[name] = start and start._replace(tree=tree)
        return initiators

    def _end_states(self) -> dict[str, tuple[tuple[str | None, str], ...]]:
        """Each group of consequences, each consequence that is in none, and what the sequences' attributes name."""
        found: dict[str, list[tuple[str | None, str]]] = {}
        for element in self.sequences.values():
            if name := remark(element, END_STATE):
                found.setdefault(name, []).append((None, _own_name(element)))
        consequences, pairs = self._defined("consequence"), {}
        for element in consequences.values():
            if [x.tag for x in body(element)] != ["initiating-event", "sequence"]:
                element.fail(
                    "a consequence is a sequence after an initiator. Give it <initiating-event> and <sequence>."
                )
            first, second = body(element)
            pair = _find(first, self.initiators, "initiating event"), _find(second, self.sequences, "sequence")
            pairs[_own_name(element)] = pair
        groups = {name: members for name, (_, members) in self._members("consequence", consequences).items()}
        grouped = {x for members in groups.values() for x in members}
        for name, members in [*groups.items(), *((x, [x]) for x in pairs if x not in grouped)]:
            found.setdefault(name, []).extend(pairs[x] for x in members)
        return {name: tuple(members) for name, members in found.items()}


def _at(element: Element, read: Callable[[], Any]) -> Any:
    try:
        return read()
    except InputError as error:
        element.fail(str(error))
