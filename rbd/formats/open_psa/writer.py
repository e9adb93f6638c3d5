"""Writes a fault tree as Open-PSA, in the part of the format that other tools read too.

SCRAM, for one, knows no iff, imply or cardinality, and only a two-input xor. So those are written
with the other connectives.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from lxml import etree

from rbd.base.errors import InputError, located, quoted
from rbd.base.names import Names, plain_name
from rbd.base.units import is_clock_unit
from rbd.base.values import as_text
from rbd.formats.dot.writer import keep_apart
from rbd.formats.open_psa.definitions import OWN_LABEL, OWN_NAME, OWN_UNIT
from rbd.formats.open_psa.events import in_open_psa_terms
from rbd.formats.open_psa.reader import CAUSE_MODELS, UNITS
from rbd.laws.open_psa_expressions import DEVIATES, NUMBER, PARAMETER, Expression
from rbd.model.common_cause import CommonCause
from rbd.model.sketch.blocks import label_text
from rbd.model.trees.data import GateData, Tree

_NAME = etree.XMLSchema(
    etree.XML('<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="name" type="NCName"/></schema>')
)


def write_open_psa(tree: Tree) -> str:
    if tree.stop_when_down or tree.time_reserve:
        message = "Open-PSA has no words for stop_when_down or time_reserve. Keep to DOT."
        raise InputError(located(tree.where, message))
    if not is_clock_unit(tree.time_unit):
        message = f"Open-PSA is in hours, and {quoted(tree.time_unit)} cannot be converted to them. Keep to DOT."
        raise InputError(located(tree.where, message))
    keep_apart([*tree.blocks, *tree.gates, *tree.houses])
    return _Writer(in_open_psa_terms(tree)).text()


def _element(tag: str, *children: Any, **attributes: str) -> Any:
    element = etree.Element(tag, attributes)
    element.extend(children)
    return element


def _number(value: Any) -> Any:
    return _element(NUMBER, value=as_text(float(value)))


def _truth(state: bool) -> Any:
    return _element("constant", value=str(state).lower())


@cache
def _is_name(text: str) -> bool:
    """By the rule of XML Schema, which has the letters of most scripts."""
    element = etree.Element("name")
    element.text = text * text.isprintable()
    return " " not in text and bool(_NAME.validate(element))


def _identifiers(wanted: Iterable[str]) -> dict[str, str]:
    """Names that the format allows. One that is allowed already is kept."""

    def plain(name: str) -> str:
        letters = "".join(x if x != "." and _is_name(f"_{x}") else " " for x in plain_name(name))
        text = "-".join(filter(None, re.sub(" +", "_", letters).split("-")))
        return text if _is_name(text[:1]) else f"e{text}"

    texts = {name: plain(name) for name in wanted}
    fresh = Names((name for name, text in texts.items() if name == text), "{}_{}")
    return {name: text if name == text else fresh.unique(text) for name, text in texts.items()}


def _parameters(tree: Tree) -> dict[Expression, str]:
    """The name of each parameter; and of each deviate in several places, which only a parameter keeps one draw."""
    grouped = {member for cause in tree.causes for member in cause.members[1:]}
    roots = [x for name, x in tree.expressions.items() if name not in grouped]
    roots += [*(x for factors in tree.factor_expressions.values() for x in factors), *tree.parameters.values()]
    places, fresh = Counter(roots), Names(tree.parameters, "{}_{}")
    found = {x: name for name, x in tree.parameters.items()}
    for part in reversed(Expression("", tuple(roots), depth=10**6).parts()[:-1]):
        if part not in found and (part.op == PARAMETER or (part.op in DEVIATES and places[part] > 1)):
            found[part] = fresh.unique(part.name or part.op)
        for argument in part.arguments:
            places[argument] += 1 if part in found else places[part]
    return found


class _Writer:
    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.ids = _identifiers([*tree.blocks, *tree.gates, *tree.houses])
        self.parameters = _parameters(tree)
        self.parameter_ids = _identifiers(self.parameters.values())

    def text(self) -> str:
        tree = self.tree
        title = _identifiers([tree.name or "model"]).popitem()[1]
        try:
            grouped = {member for cause in tree.causes for member in cause.members}
            data = [self.event("define-house-event", name, _truth(state)) for name, state in tree.houses.items()]
            data += [
                self.event(
                    "define-basic-event", name, *([self.expression(x)] if (x := tree.expressions.get(name)) else [])
                )
                for name in tree.blocks
                if name not in grouped
            ]
            data += [self.parameter(x, name) for x, name in self.parameters.items()]
            ids = _identifiers(cause.name for cause in tree.causes)
            groups = [self.group(cause, ids[cause.name]) for cause in tree.causes]
            parts = [*self.fault_trees(title), *groups, _element("model-data", *data)]
            root = self.named("opsa-mef", tree.name or title, title, tree.labels.get(("model", "")), *parts)
        except ValueError:
            raise InputError("A name or a label holds a control character, which XML cannot. Take it out.") from None
        return '<?xml version="1.0" encoding="UTF-8"?>\n' + str(
            etree.tostring(root, encoding="unicode", pretty_print=True)
        )

    def fault_trees(self, title: str) -> list[Any]:
        """Each gate where its file had it. One that is made here goes with the gate above it."""
        tree, top = self.tree, _element("top")
        homes = dict(tree.homes)
        stack = list(homes)
        while stack:
            name = stack.pop()
            below = [x for x in tree.gates[name].inputs if x in tree.gates and x not in homes]
            homes |= dict.fromkeys(below, homes[name])
            stack += below
        paths = dict.fromkeys([*(name for kind, name in tree.labels if kind == "container"), *homes.values()])
        ids = _identifiers([title, *(name for path in paths for name in path.split("."))])
        containers = {"": top}

        def container(path: str) -> Any:
            if path not in containers:
                outer, dot, name = path[:-1].rpartition(".")
                tag = "define-component" if dot else "define-fault-tree"
                containers[path] = self.named(tag, ids[name], ids[name], tree.labels.get(("container", path)))
                container(outer + dot).append(containers[path])
            return containers[path]

        for path in paths:
            container(path)
        for name, gate in reversed(list(tree.gates.items())):
            container(homes.get(name) or f"{title}.").append(self.event("define-gate", name, self.formula(gate)))
        return list(top)

    def named(self, tag: str, name: str, identifier: str, label: str | None, *children: Any, **remarks: str) -> Any:
        remarks = ({} if name == identifier else {OWN_NAME: name}) | remarks
        kept = [_element("attribute", name=key, value=value) for key, value in remarks.items()]
        element = _element(tag, *([_element("attributes", *kept)] if kept else []), *children, name=identifier)
        if label:
            element.insert(0, _element("label"))
            element[0].text = label
        return element

    def label(self, event: str) -> str:
        label = self.tree.styles.get(event, {}).get("label", "\\N")
        return "" if label == "\\N" else " ".join(label_text(label).split())

    def event(self, tag: str, name: str, *children: Any) -> Any:
        return self.named(tag, name, self.ids[name], self.label(name), *children)

    def parameter(self, x: Expression, name: str) -> Any:
        value = self.expression(x.arguments[0]) if x.op == PARAMETER else self.operation(x)
        remarks = {OWN_UNIT: x.unit} if x.unit and x.unit not in UNITS else {}
        label = self.tree.labels.get(("parameter", name))
        element = self.named("define-parameter", name, self.parameter_ids[name], label, value, **remarks)
        element.attrib.update({"unit": x.unit} if x.unit in UNITS else {})
        return element

    def reference(self, name: str) -> Any:
        tag = "gate" if name in self.tree.gates else "house-event" if name in self.tree.houses else "basic-event"
        return _element(tag, name=self.ids[name])

    def vote(self, k: int, inputs: Sequence[str]) -> Any:
        references = [self.reference(name) for name in inputs]
        if len(inputs) == 1:
            return references[0]
        if k in (1, len(inputs)):
            return _element("or" if k == 1 else "and", *references)
        return _element("atleast", *references, min=str(k))

    def formula(self, gate: GateData) -> Any:
        kind, inputs, k, k_max = gate
        if kind in ("xor", "iff") and len(inputs) == 2:
            differ = _element("xor", *map(self.reference, inputs))
            return differ if kind == "xor" else _element("not", differ)
        if kind == "imply":
            return _element("or", _element("not", self.reference(inputs[0])), self.reference(inputs[1]))
        if kind in ("nand", "nor") and len(inputs) > 1:
            return _element(kind, *map(self.reference, inputs))
        if kind in ("not", "nand", "nor"):
            return _element("not", self.reference(inputs[0]))
        if kind != "cardinality":
            return self.vote(k or (len(inputs) if kind == "and" else 1), inputs)
        limits = [self.vote(k, inputs)] if k else []
        if k_max is not None and k_max < len(inputs):
            limits.append(_element("not", self.vote(k_max + 1, inputs)))
        if not limits:  # it always occurs, and its inputs must still be under it
            limits = [_element("or", self.vote(1, inputs), _truth(True))]
        return limits[0] if len(limits) == 1 else _element("and", *limits)

    def expression(self, x: Expression) -> Any:
        if x in self.parameters:
            return _element(PARAMETER, name=self.parameter_ids[self.parameters[x]])
        return _number(x.value) if x.op == NUMBER else self.operation(x)

    def operation(self, x: Expression) -> Any:
        op, parts = x.op, [self.expression(argument) for argument in x.arguments]
        if op == "switch":
            parts = [*(_element("case", *pair) for pair in zip(parts[:-1:2], parts[1::2], strict=True)), parts[-1]]
        return _element(op, *parts)

    def group(self, cause: CommonCause, identifier: str) -> Any:
        values = [self.expression(x) for x in self.tree.factor_expressions[cause.name]]
        values += [_number(0)] * (cause.model in ("alpha", "phi") and len(values) == 1)  # SCRAM wants two
        lowest = {"beta": len(cause.members), "mgl": 2}.get(cause.model, 1)
        members = list(enumerate(cause.members))
        element = self.named(
            "define-CCF-group",
            cause.name,
            identifier,
            self.tree.labels.get(("group", cause.name)),
            _element("members", *map(self.reference, cause.members)),
            _element("distribution", self.expression(self.tree.expressions[cause.members[0]])),
            _element("factors", *(_element("factor", x, level=str(level)) for level, x in enumerate(values, lowest))),
            **{f"{OWN_NAME}-{i}": name for i, name in members if self.ids[name] != name},
            **{f"{OWN_LABEL}-{i}": label for i, name in members if (label := self.label(name))},
        )
        element.set("model", next(word for word, model in CAUSE_MODELS.items() if model == cause.model))
        return element
