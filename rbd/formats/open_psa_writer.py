"""Writes a fault tree as Open-PSA, in the part of the format that other tools read too.

SCRAM, for one, knows no iff, imply or cardinality, and only a two-input xor. So those are written
with the other connectives.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from lxml import etree

from rbd.formats.dot_writer import keep_apart
from rbd.formats.open_psa_definitions import OWN_NAME
from rbd.formats.open_psa_reader import CAUSE_MODELS
from rbd.model.block import Block
from rbd.model.common_cause import CommonCause, Share, expand
from rbd.model.errors import InputError, located, names, quoted
from rbd.model.event_laws import Glm, ShiftedWeibull
from rbd.model.expression import NUMBER, PARAMETER, TIME, Expression
from rbd.model.failure_data import LAWS
from rbd.model.law import Law
from rbd.model.laws import ConstantRate, Exponential, Fixed, Mixture, Rayleigh, Weibull
from rbd.model.names import Names
from rbd.model.naming import label_text
from rbd.model.quantities import HOURS, Kind, convert, is_clock_unit
from rbd.model.tree import GateData, Tree
from rbd.model.uncertain import Uncertain
from rbd.model.values import as_text


def write_open_psa(tree: Tree) -> str:
    if tree.stop_when_down or tree.time_reserve:
        message = "Open-PSA has no words for stop_when_down or time_reserve. Keep to DOT."
        raise InputError(located(tree.where, message))
    if not is_clock_unit(tree.time_unit):
        message = f"Open-PSA is in hours, and {quoted(tree.time_unit)} cannot be converted to them. Keep to DOT."
        raise InputError(located(tree.where, message))
    keep_apart([*tree.blocks, *tree.gates, *tree.houses])
    served = {name: _as_glm(block, tree) for name, block in tree.blocks.items() if not block._service.plain}
    return _Writer(_spelt_out(replace(tree, blocks={**tree.blocks, **served}))).text()


def _as_glm(block: Block, tree: Tree) -> Block:
    """Repair at a constant rate, with no waiting for a crew, is the only service that the format knows."""
    life, service = block.life, block._service
    rest = replace(service, repair=None, initial="up")
    if isinstance(life, ConstantRate) and isinstance(service.repair, ConstantRate) and rest.plain:
        rates = [law._values()[0] if type(law) is Exponential else _plain_rate(law) for law in (life, service.repair)]
        if None not in rates:
            return Block._of(block.name, Glm(float(service.initial == "down"), *rates), block.units, block.need)
    message = f"event {quoted(block.name)}: Open-PSA has no words for {block._describe()}. Keep to DOT."
    raise InputError(located(tree.block_where.get(block.name, ""), message))


def _plain_rate(law: ConstantRate) -> float | None:
    (value,) = law._values()
    return law._rate(value) if type(value) is float else None


def _spelt_out(tree: Tree) -> Tree:
    """With gates and plain events in place of what the format has no word for: a group of units,
    a common cause that splits a rate, and parity of more than two inputs."""
    kept = [c for c in tree.causes if c.split == "probability" and all(tree.blocks[m].units == 1 for m in c.members)]
    names_kept = {cause.name for cause in kept}
    blocks, common = expand(tree.blocks, [cause for cause in tree.causes if cause.name not in names_kept])
    used = tree.under(tree.tops)
    fresh = Names([*blocks, *tree.gates, *tree.houses], "{}_{}")
    gates: dict[str, GateData] = {}
    for name, block in list(blocks.items()):
        if name not in used or (block.units == 1 and name not in common):
            continue
        own = [fresh.unique(f"{name}_{i + 1}" if block.units > 1 else f"{name}_alone") for i in range(block.units)]
        del blocks[name]
        blocks.update((unit, Block._of(unit, block.life)) for unit in own)
        gates[name] = GateData("atleast", tuple(own), block.units - block.need + 1)
        if name in common:
            alone = fresh.unique(f"{name}_own")
            gates[alone], gates[name] = gates[name], GateData("or", (alone, *common[name]))
    for name, gate in tree.gates.items():
        inputs = list(gate.inputs)
        while gate.kind in ("xor", "iff") and len(inputs) > 2:
            gates[pair := fresh.unique(f"{name}_{gate.kind}")] = GateData(gate.kind, (inputs.pop(), inputs.pop()))
            inputs.append(pair)
        gates[name] = gate._replace(inputs=tuple(inputs))
    same = {name: x for name, x in tree.expressions.items() if blocks.get(name) is tree.blocks[name]}
    return replace(tree, blocks=blocks, gates=gates, causes=kept, expressions=same)


def _element(tag: str, *children: Any, **attributes: str) -> Any:
    element = etree.Element(tag, attributes)
    element.extend(children)
    return element


def _number(value: Any) -> Any:
    if isinstance(value, Uncertain):
        return _element(PARAMETER, name=_drawn_id(value)) if value.name else _deviate(value)
    return _element(NUMBER, value=as_text(float(value)))


def _deviate(value: Uncertain) -> Any:
    return _element(value.deviate.op, *map(_number, value.deviate.arguments))


def _drawn_id(value: Uncertain) -> str:
    return "".join(letter if letter.isascii() else f"u{ord(letter):x}" for letter in value.name)


def _identifiers(wanted: Iterable[str]) -> dict[str, str]:
    """Names that the format allows. One that is allowed already is kept."""

    def plain(name: str) -> str:
        text = "-".join(filter(None, re.sub(r"[^A-Za-z0-9_-]+", "_", name).split("-")))
        return text if re.match("[A-Za-z_]", text) else f"e{text}"

    texts = {name: plain(name) for name in wanted}
    fresh = Names((name for name, text in texts.items() if name == text), "{}_{}")
    return {name: text if name == text else fresh.unique(text) for name, text in texts.items()}


class _Writer:
    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.ids = _identifiers([*tree.blocks, *tree.gates, *tree.houses])
        roots = [*tree.expressions.values(), *(x for c in tree.causes for x in tree.factor_expressions.get(c.name, ()))]
        self.parameters = {part.name: part for root in roots for part in root.parts() if part.op == PARAMETER}
        self.parameter_ids = _identifiers(self.parameters)

    def text(self) -> str:
        tree = self.tree
        title = _identifiers([tree.name or "model"]).popitem()[1]
        try:
            gates = [
                self.event("define-gate", name, self.formula(gate)) for name, gate in reversed(list(tree.gates.items()))
            ]
            grouped = {member for cause in tree.causes for member in cause.members}
            data = [self.event("define-house-event", name, _truth(state)) for name, state in tree.houses.items()]
            data += [
                self.event("define-basic-event", name, *([] if block.life is None else [self.probability(block)]))
                for name, block in tree.blocks.items()
                if name not in grouped
            ]
            for name, parameter in self.parameters.items():
                data.append(
                    self.named(
                        "define-parameter", name, self.parameter_ids[name], self.expression(parameter.arguments[0])
                    )
                )
                data[-1].attrib.update({"unit": parameter.unit} if parameter.unit else {})
            drawn = {
                x.name: x for b in tree.blocks.values() for x in b._values() if isinstance(x, Uncertain) and x.name
            }
            data += [self.named("define-parameter", name, _drawn_id(x), _deviate(x)) for name, x in drawn.items()]
            ids = _identifiers(cause.name for cause in tree.causes)
            groups = [self.group(cause, ids[cause.name]) for cause in tree.causes]
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            raise InputError("A name or a label holds a control character, which XML cannot. Take it out.") from None
        root = _element(
            "opsa-mef",
            _element("define-fault-tree", *gates, name=title),
            *groups,
            _element("model-data", *data),
            name=title,
        )
        return '<?xml version="1.0" encoding="UTF-8"?>\n' + str(
            etree.tostring(root, encoding="unicode", pretty_print=True)
        )

    def named(self, tag: str, name: str, identifier: str, *children: Any, **remarks: str) -> Any:
        remarks = ({} if name == identifier else {OWN_NAME: name}) | remarks
        kept = [_element("attribute", name=key, value=value) for key, value in remarks.items()]
        return _element(tag, *([_element("attributes", *kept)] if kept else []), *children, name=identifier)

    def event(self, tag: str, name: str, *children: Any) -> Any:
        element = self.named(tag, name, self.ids[name], *children)
        label = self.tree.styles.get(name, {}).get("label", "\\N")
        if label != "\\N" and (text := " ".join(label_text(label).split())):
            element.insert(0, _element("label"))
            element[0].text = text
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

    def expression(self, expression: Expression) -> Any:
        op = expression.op
        if op == NUMBER:
            return _number(expression.value)
        if op == PARAMETER:
            return _element(op, name=self.parameter_ids[expression.name])
        parts = [self.expression(argument) for argument in expression.arguments]
        if op == "switch":
            parts = [*(_element("case", *pair) for pair in zip(parts[:-1:2], parts[1::2], strict=True)), parts[-1]]
        elif op == "histogram":
            parts = [parts[0], *(_element("bin", *pair) for pair in zip(parts[1::2], parts[2::2], strict=True))]
        return _element(op, *parts)

    def probability(self, block: Block) -> Any:
        if block.name in self.tree.expressions:
            return self.expression(self.tree.expressions[block.name])
        if block.life is None:
            problem = "a common-cause group needs failure data in Open-PSA. Give it some."
        elif unbound := block.life._parameters():
            problem = f"Open-PSA has no symbols without a value. Set {names(unbound)}."
        elif (element := _law(block.life)) is None or _deviates_in(element) != _deviates_of(block.life):
            problem = (
                f"Open-PSA has no words for {block.life}. Use an exponential, Weibull or Rayleigh law, or keep to DOT."
            )
        else:
            return _in_hours(element, self.tree.time_unit)
        raise InputError(located(self.tree.block_where.get(block.name, ""), f"event {quoted(block.name)}: {problem}"))

    def group(self, cause: CommonCause, identifier: str) -> Any:
        given = self.tree.factor_expressions.get(cause.name)
        values = [*(map(_number, cause.factors) if given is None else map(self.expression, given))]
        values += [_number(0)] * (cause.model in ("alpha", "phi") and len(values) == 1)  # SCRAM wants two
        lowest = {"beta": len(cause.members), "mgl": 2}.get(cause.model, 1)
        element = self.named(
            "define-CCF-group",
            cause.name,
            identifier,
            _element("members", *map(self.reference, cause.members)),
            _element("distribution", self.probability(self.tree.blocks[cause.members[0]])),
            _element("factors", *(_element("factor", x, level=str(level)) for level, x in enumerate(values, lowest))),
            **{f"{OWN_NAME}-{i}": name for i, name in enumerate(cause.members) if self.ids[name] != name},
        )
        element.set("model", next(word for word, model in CAUSE_MODELS.items() if model == cause.model))
        return element


def _in_hours(law: Any, unit: str) -> Any:
    """Converts the arguments of each built-in, which is an element that ends with the mission time."""
    for built_in in [time.getparent() for time in law.iter(TIME)] if unit != HOURS else ():
        for argument, kind in zip(list(built_in), _argument_kinds(built_in), strict=False):
            if kind != "number":
                value = Decimal(argument.get("value") if argument.tag == NUMBER else 1)
                new = _number(convert(value, unit if kind == "time" else f"/{unit}", kind))
                built_in.replace(argument, product := new if argument.tag == NUMBER else _element("mul", new))
                product.extend([argument] * (product is not new))
    return law


def _argument_kinds(built_in: Any) -> list[Kind]:
    if built_in.tag == "Weibull":
        return ["time", "number", "time"]
    law = next(
        law
        for law in LAWS.values()
        if law._keyword.startswith(built_in.tag.lower().replace("-", "_")) and len(law._domains) == len(built_in) - 1
    )
    return [domain.kind for domain in law._domains.values()]


def _deviates_in(element: Any) -> int:
    return sum(part.tag == PARAMETER or part.tag.endswith("-deviate") for part in element.iter())


def _deviates_of(life: Law) -> int:
    return sum(isinstance(value, Uncertain) for value in life._values())


def _truth(state: bool) -> Any:
    return _element("constant", value=str(state).lower())


def _law(life: Law, pace: float = 1.0) -> Any:
    """The law's Q(t), with its clock at this pace; or None."""
    values: list[Any] = list(life._values())

    def built_in(tag: str, *parameters: float) -> Any:
        return _element(tag, *map(_number, parameters), _element(TIME))

    if isinstance(life, Fixed):
        if isinstance(life._value, Uncertain) and life._key == "p":
            return _element("sub", _number(1), _number(life._value))
        return _number(life._chances()[1])
    if isinstance(life, Share):
        if life._split == "rate":
            shape: Any = life._shape()
            return _law(life._law, life._share ** (1 / shape)) if life._share else _number(0)
        whole = _law(life._law)
        return None if whole is None else _element("mul", _number(life._share), whole)
    if isinstance(life, Mixture):
        parts = [(share, _law(law)) for share, law in life.parts]
        if any(part is None for _, part in parts):
            return None
        total = [_element("mul", _number(share), part) for share, part in parts]
        return _element("min", _number(1), _element("add", _number(0), *total))  # rounding must not pass 1
    if isinstance(life, ConstantRate):
        rate = life._rate(values[0])
        return built_in("exponential", rate if pace == 1 else pace * rate)
    if isinstance(life, Rayleigh):
        return built_in("Weibull", values[0] * math.sqrt(2) / pace, 2, 0)
    if isinstance(life, Weibull | ShiftedWeibull):
        return built_in(
            "Weibull", values[1] if pace == 1 else values[1] / pace, values[0], values[2] if values[2:] else 0
        )
    if isinstance(life, Glm):
        return built_in("GLM", *values)
    return built_in("periodic-test", *values) if getattr(life, "_keyword", "").startswith("periodic_test") else None
