"""Between Open-PSA's random deviates and the distributions of DOT and Python."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import NormalDist
from typing import Any, NamedTuple

from rbd.base.distributions import Uncertain
from rbd.base.errors import InputError, names
from rbd.base.names import Names
from rbd.base.values import REAL, complement, value_of
from rbd.laws.named import Exponential, Fixed, MeanLife
from rbd.laws.open_psa_expressions import (
    BUILT_INS,
    DEVIATES,
    NUMBER,
    PARAMETER,
    Expression,
    TimeExpression,
    apply,
    argument_domains,
    law_of_expression,
    without_parameters,
)
from rbd.laws.tested import Glm
from rbd.model.block import Block, block_of, service_of, values_in, with_life
from rbd.model.service import Service
from rbd.model.trees.data import Tree

LEAST = 1e-300  # the end of a range that leaves out 0
_LEVEL = 0.95  # of an error factor in DOT
_score = NormalDist().inv_cdf


def is_drawn(expression: Expression) -> bool:
    return any(part.op in DEVIATES for part in expression.parts())


def sigma_of(lognormal: Expression) -> float:
    values: list[Any] = [argument.value for argument in lognormal.arguments]
    if len(values) == 3 and values[2] == 0.5:
        return math.inf
    return float(abs(math.log(values[1]) / _score(values[2])) if len(values) == 3 else values[1])


def deviate_of(value: Uncertain) -> Expression:
    """A lognormal by its mean and error factor, which every tool reads alike."""
    op, arguments = value.deviate.op, value.deviate.arguments
    if op == "lognormal-deviate":
        arguments = float(value), float(f"{math.exp(arguments[1] * _score(_LEVEL)):.13g}"), _LEVEL
    return apply(op, [Expression(NUMBER, value=float(x)) for x in arguments])


def with_distributions(tree: Tree) -> tuple[Tree, list[str]]:
    """The tree with its deviates as distributions in its blocks' own data, and a note on those that cannot be."""
    alike = (cause for cause in tree.causes if len({tree.blocks[member].life for member in cause.members}) == 1)
    first = {member: cause.members[0] for cause in alike for member in cause.members}
    drawn = {name: x for name, x in tree.expressions.items() if first.get(name, name) == name and is_drawn(x)}
    lost = [name for name, factors in tree.factor_expressions.items() if any(map(is_drawn, factors))]
    if not (drawn or lost):
        return tree, []
    values, new = _Values(tree, drawn, set(first)), {}
    for name, x in drawn.items():
        new[name] = values.block(tree.blocks[name], x)
        lost += [name] * (name in values.lost)
    blocks = {}
    for name, block in tree.blocks.items():
        like = new.get(first.get(name, name), block)
        service = service_of(block) if name in first else service_of(like)
        blocks[name] = block_of(name, like.life, block.units, block.need, service) if like is not block else block
    return replace(tree, blocks=blocks, expressions={}, factor_expressions={}), _loss(lost, "only Open-PSA has words")


def for_a_graph(tree: Tree) -> tuple[Tree, list[str]]:
    """As `with_distributions`, for a graph of gates, in which an event has q and never p."""
    tree, notes = with_distributions(tree)
    working = {name: x for name, block in tree.blocks.items() if (x := _drawn_p(block)) is not None}
    others = (value for name, block in tree.blocks.items() if name not in working for value in values_in(block))
    shared = {value.name for value in others if isinstance(value, Uncertain) and value.name} if working else set()
    turned = {name: text for name, x in working.items() if x.name not in shared and (text := _complement(x))}
    blocks = {**tree.blocks, **{name: with_life(tree.blocks[name], Fixed("q", text)) for name, text in turned.items()}}
    lost = [name for name in working if name not in turned]
    return replace(tree, blocks=blocks), notes + _loss(lost, "only a diagram or Open-PSA has words")


def _loss(lost: list[str], why: str) -> list[str]:
    note = f"Uncertainty is lost for {names(lost)}: {why} for how they are drawn, so their means stand in."
    return [f"{note} Keep the original for rbd uncertainty."] * bool(lost)


def _drawn_p(block: Block) -> Uncertain | None:
    life = block.life
    return life.value if isinstance(life, Fixed) and life.key == "p" and isinstance(life.value, Uncertain) else None


def _complement(x: Uncertain) -> str:
    """The distribution of 1 - x, or nothing."""
    kind, (a, b) = x.deviate.op.removesuffix("-deviate"), x.deviate.arguments
    turned = {"uniform": (complement(b), complement(a)), "normal": (complement(a), b), "beta": (b, a)}
    return f"{f'{x.name} ~ ' * bool(x.name)}{kind}{tuple(map(float, turned[kind]))}" if kind in turned else ""


class _Use(NamedTuple):
    """A value that is `scale` times a deviate; or one over that, or one minus it."""

    deviate: Expression
    scale: float = 1.0
    turn: str = ""  # "div" or "sub"
    name: str = ""  # of the nearest parameter


def _use(x: Expression, chance: bool, turns: str) -> _Use | None:
    """Sees through the <max> and <min> that say only where a range ends, as a draw in DOT stops there too."""
    if x.op in DEVIATES:
        return None if x.op == "histogram" or any(map(is_drawn, x.arguments)) else _Use(x)
    inner = [argument for argument in x.arguments if is_drawn(argument)]
    others: list[Any] = [argument.value for argument in x.arguments if argument not in inner]
    if len(inner) != 1 or None in others:
        return None
    first = x.arguments[0] is inner[0]
    if x.op == PARAMETER or (x.op, others) in (("max", [0]), ("max", [LEAST]), *[("min", [1])] * chance):
        use = _use(inner[0], chance, turns)
        return use and use._replace(name=use.name or x.name)
    if x.op == turns and not first and others == [1]:
        use = _use(inner[0], chance, "")
        return use._replace(turn=turns) if use and (chance or _is_positive(inner[0], use.deviate)) else None
    if (x.op == "mul" or (x.op == "div" and first)) and math.prod(others) > 0:
        factor, use = math.prod(others) ** (1 if x.op == "mul" else -1), _use(inner[0], False, turns * (not chance))
        return use and use._replace(scale=use.scale / factor if use.turn else use.scale * factor)
    return None


def _is_positive(x: Expression, deviate: Expression) -> bool:
    """Below 0, one over a mean life would be no failure at all, where DOT takes an instant one."""
    low, spread = (float(argument.value or 0) for argument in deviate.arguments[:2])
    least = {"uniform-deviate": low, "normal-deviate": low - 6 * spread}.get(deviate.op, LEAST)
    return least > 0 or without_parameters(x).op == "max"


def _text(deviate: Expression, scale: float) -> str | None:
    """The distribution of so many times a deviate."""
    a, b = (float(argument.value or 0) for argument in deviate.arguments[:2])
    kind = deviate.op.removesuffix("-deviate")
    if kind == "lognormal" and len(deviate.arguments) == 2:
        return f"lognormal(mu={a + math.log(scale)}, sigma={b})"
    if kind == "lognormal":
        factor = b if deviate.arguments[2].value == _LEVEL else math.exp(min(sigma_of(deviate) * _score(_LEVEL), 700))
        return f"lognormal(mean={a * scale}, error_factor={factor})" if factor > 1 else str(a * scale)
    if kind == "gamma":
        return f"gamma({a}, {1 / (b * scale):.15g})"
    if kind == "beta" and scale != 1:
        return None
    return str(a * scale) if kind == "uniform" and a == b else f"{kind}({a * scale}, {b * scale})"


class _Values:
    """A deviate in several places is one draw. DOT can say so, by a name, only where it is one value in all."""

    def __init__(self, tree: Tree, drawn: dict[str, Expression], grouped: set[str]) -> None:
        self.lost: set[str] = set()
        self.uses = {name: dict(self._uses(tree.blocks[name], x, name in grouped)) for name, x in drawn.items()}
        found: dict[Expression, list[_Use]] = defaultdict(list)
        for use in (use for uses in self.uses.values() for use in uses.values()):
            found[use.deviate].append(use)
        taken = [getattr(value, "name", "") for block in tree.blocks.values() for value in values_in(block)]
        fresh = Names(["t", *taken], "{}_{}")
        self.values: dict[tuple[Expression, float], Any] = {}
        for deviate, uses in found.items():
            scales = Counter(use.scale for use in uses)
            scale = 1.0 if 1 in scales else scales.most_common(1)[0][0]
            name = re.sub(r"\W", "_", uses[0].name or "drawn" * (scales[scale] > 1))
            name = name and fresh.unique(next(x for x in (name, f"_{name}", "drawn") if x.isidentifier()))
            if (text := _text(deviate, scale)) is not None:
                try:
                    value = value_of("value", text, REAL)
                except InputError:  # beyond what a float holds
                    continue
                self.values[deviate, scale] = value.named(name) if isinstance(value, Uncertain) else value

    @staticmethod
    def _uses(block: Block, x: Expression, grouped: bool) -> Iterator[tuple[tuple[Expression, int], _Use]]:
        """By the law and the number of its argument. A fixed probability is its own law."""
        if x.value is not None:
            if use := _use(x, True, "sub"):
                yield (x, 0), use
            return
        for law in () if isinstance(block.life, TimeExpression) else _laws_in(x):
            domains = argument_domains(law.op, len(law.arguments))
            start = law.arguments[0]
            repaired = law.op == "GLM" and start.value in (0, 1) and not (is_drawn(start) or grouped)
            by_mean = law is without_parameters(x) and (law.op == "exponential" or repaired)
            for i, argument in enumerate(law.arguments[:-1]):
                chance = bool(domains) and not domains[i].holds(2)
                if is_drawn(argument) and (use := _use(argument, chance, "div" * by_mean)):
                    yield (law, i), use

    def block(self, block: Block, x: Expression) -> Block:
        uses = self.uses[block.name]
        given = {
            place: value
            for place, use in uses.items()
            if (value := self.values.get((use.deviate, use.scale))) is not None
        }
        try:
            if x.value is not None and given:
                return with_life(block, Fixed("p" if uses[x, 0].turn else "q", given[x, 0]))
            new = _with_values(x, given)
            if is_drawn(new):
                self.lost.add(block.name)
            if not any(uses[place].turn for place in given):
                return with_life(block, law_of_expression(new, block.name)) if given else block
            law = without_parameters(x)
            values = [argument.value for argument in without_parameters(new).arguments[:-1]]
            rates = [
                (MeanLife if (law, i) in given and uses[law, i].turn else Exponential)(value)
                for i, value in enumerate(values)
            ]
            if not isinstance(block.life, Glm):
                return with_life(block, rates[0])
            service = Service(repair=rates[2], initial="down" if values[0] else "up", cost=service_of(block).cost)
            return block_of(block.name, rates[1], block.units, block.need, service)
        except InputError:  # a mean that only <min> or <max> kept in range
            self.lost.add(block.name)
            return block


def _laws_in(x: Expression) -> list[Expression]:
    return [part for part in x.parts() if part.value is None and (part.op, len(part.arguments)) in BUILT_INS]


def _with_values(x: Expression, given: dict[tuple[Expression, int], Any]) -> Expression:
    if x.value is not None or not x.arguments:
        return x
    return replace(
        x,
        arguments=tuple(
            Expression(NUMBER, value=given[x, i]) if (x, i) in given else _with_values(argument, given)
            for i, argument in enumerate(x.arguments)
        ),
    )
