"""The checked contents of a fault tree."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, ClassVar, NamedTuple, Self

from rbd.base.errors import InputError, counted, did_you_mean, located, names, quoted
from rbd.base.values import REAL, Domain, number_of, truth_of
from rbd.laws.named import Fixed
from rbd.laws.open_psa_expressions import NUMBER, PARAMETER, Expression, apply, law_of_expression
from rbd.model.block import Block, with_life
from rbd.model.common_cause import CommonCause, make_cause
from rbd.model.contents import Attributed, Contents
from rbd.model.coupling import coupled_sets, merged_sets
from rbd.model.sketch.sketch import Attributes
from rbd.model.trees.flavors import INHIBIT, flavor_of

KINDS = ("and", "or", "atleast", "not", "xor", "nand", "nor", "iff", "imply", "cardinality")
_NOT_SUPPORTED = {  # the gates of dynamic fault trees and of other tools, by what to do instead
    word: remedy
    for remedy, words in {
        "depends on the order of failures. Model its inputs as a state graph, and make that the life of one event": (
            "pand por sand priority priorityand priorityor sequentialand seq sequence sequential sequenceenforcing "
            "sequenceenforcer pandincl pandexcl porincl porexcl"
        ),
        "holds spares. Give one event units and spare, or use an and gate and give each spare standby_for": (
            "spare csp wsp hsp coldspare warmspare hotspare standby coldstandby warmstandby hotstandby"
        ),
        "makes events depend on a trigger. Put an or gate of each such event and the trigger in the event's place": (
            "fdep functionaldependency functionaldependence"
        ),
        "makes events depend on a trigger by chance. Put an or gate in the place of each such event, with the event "
        "and an and gate of the trigger and an event for the chance": "pdep probabilisticdependency",
        "changes the rates of other events. Give those loaded_by": "rdep ratedependency loadsharing",
        "makes events exclude each other. Model them as a state graph, and make that the life of one event": (
            "mutex mutualexclusion mutuallyexclusive"
        ),
        "has a condition. Write gate=inhibit in DOT, or an and gate of the event and its condition": "inhibit inh",
    }.items()
    for word in words.split()
}
_COUNT = Domain(lambda x: x.is_integer() and x >= 0, "a whole number that is 0 or more")


class GateData(NamedTuple):
    """A gate occurs, or not, according to which of its inputs have occurred."""

    kind: str
    inputs: tuple[str, ...]  # for imply, the premise first
    k: int | None = None
    k_max: int | None = None


@dataclass(frozen=True, kw_only=True)
class Tree(Contents):
    """Gates, house events and basic events (`blocks`) have one set of names."""

    noun: ClassVar[str] = "event"

    gates: Mapping[str, GateData]  # each after its inputs
    tops: tuple[str, ...]
    houses: Mapping[str, bool] = field(default_factory=dict)
    constants: frozenset[str] = frozenset()  # house events that stand for a constant, and cannot be set
    has_remarks: bool = False  # its file had <attributes>, which are not kept
    styles: Mapping[str, Attributes] = field(default_factory=dict)
    # Open-PSA's own wording of an event's probability, and of a common-cause group's factors.
    expressions: Mapping[str, Expression] = field(default_factory=dict)
    factor_expressions: Mapping[str, Sequence[Expression]] = field(default_factory=dict)
    parameters: Mapping[str, Expression] = field(default_factory=dict)  # all that the file defines
    homes: Mapping[str, str] = field(default_factory=dict)  # each gate's fault tree and components, as "FT.pumps."
    labels: Mapping[tuple[str, str], str] = field(default_factory=dict)  # of what is no event, by kind and name

    def __post_init__(self) -> None:
        """A group that has been given other factors loses the wording of its old ones."""
        factors = {cause.name: list(cause.factors) for cause in self.causes}
        given = self.factor_expressions.items()
        kept = {name: own for name, own in given if [x.value for x in own] == factors.get(name)}
        object.__setattr__(self, "factor_expressions", kept)

    def top(self, wanted: object) -> str:
        if wanted is None:
            if len(self.tops) > 1:
                message = f"it has several top gates, {names(self.tops)}. Choose one with --top, or top=."
                raise InputError(located(self.where or "The tree", message))
            return self.tops[0]
        wanted = getattr(wanted, "_name", None) or wanted  # a named Gate
        if str(wanted) not in self.gates:
            message = (
                f"there is no gate {quoted(wanted)}.{did_you_mean(wanted, self.gates)} The top is {names(self.tops)}."
            )
            raise InputError(located(self.where, message))
        return str(wanted)

    @cached_property
    def defined(self) -> list[str]:
        """The Open-PSA parameters that something uses."""
        roots = [*self.expressions.values(), *(x for factors in self.factor_expressions.values() for x in factors)]
        return list(dict.fromkeys(part.name for root in roots for part in root.parts() if part.op == PARAMETER))

    def settable(self) -> Sequence[str]:
        return [*self.users, *(name for name in self.houses if name not in self.constants), *self.defined]

    def with_settings(self, values: Mapping[str, object], blocks: Mapping[str, Block]) -> Self:
        houses = {name: truth_of(name, values[name]) for name in values if name in self.houses}
        for name in houses.keys() & {*self.users, *self.defined}:
            message = f"{quoted(name)} is a house event and a parameter. Rename one to set it."
            raise InputError(located(self.where, message))
        tree = replace(self, blocks=blocks, houses={**self.houses, **houses})
        rest = sorted(values.keys() - houses.keys() - self.users.keys())
        try:
            return tree._with_parameters({x: number_of(x, values[x], REAL) for x in rest}) if rest else tree
        except InputError as error:
            raise InputError(located(self.where, f"with {names(rest)} set: {error}")) from None

    def _with_parameters(self, values: Mapping[str, float]) -> Self:
        def set_one(x: Expression) -> Expression:
            if x.op != PARAMETER or x.name not in values:
                return x
            return replace(apply(PARAMETER, [Expression(NUMBER, value=values[x.name])]), name=x.name, unit=x.unit)

        new = rewriter(set_one)
        expressions = {name: new(x) for name, x in self.expressions.items()}
        blocks = {
            name: with_life(block, law_of_expression(expressions[name], name)) if name in expressions else block
            for name, block in self.blocks.items()
        }
        factors = {name: list(map(new, given)) for name, given in self.factor_expressions.items()}
        causes = [
            make_cause(c.name, c.members, c.model, [x.value for x in factors[c.name]], c.split, blocks)
            if c.name in factors
            else c
            for c in self.causes
        ]
        return replace(
            self,
            blocks=blocks,
            causes=tuple(causes),
            expressions=expressions,
            factor_expressions=factors,
            parameters={name: new(x) for name, x in self.parameters.items()},
        )

    def with_blocks(self, changed: Mapping[str, Block], **fields: Any) -> Self:
        """An event with another law loses its wording, or `bind` and Open-PSA would bring the old one back."""
        kept = dict(self.expressions)
        for name in (name for name, block in changed.items() if block.life != self.blocks[name].life):
            kept.pop(name, None)
        return super().with_blocks(changed, expressions=kept, **fields)

    def summary(self, top: str | None = None) -> str:
        under = names(self.tops) if top is None else quoted(top)
        return f"{counted(len(self.blocks), 'event')} and {counted(len(self.gates), 'gate')} under {under}"

    def flavor(self, name: str) -> str | None:
        """How it is drawn, if not in the usual way."""
        gate = self.gates.get(name)
        if name not in self.styles or not (
            name in self.blocks or (gate and gate.kind == "and" and len(gate.inputs) == 2)
        ):
            return None
        return flavor_of(self.styles[name], gate=gate is not None)

    def format(self) -> int:
        return 2 if any(map(self.flavor, self.styles)) else super().format()

    def places(self) -> list[str]:
        """The name of each basic event, once for each gate that it is an input of."""
        return [name for gate in self.gates.values() for name in gate.inputs if name in self.blocks]

    def block_styles(self) -> list[tuple[str, Attributes]]:
        return [(name, style) for name, style in self.styles.items() if name in self.blocks]

    def under(self, tops: Iterable[str]) -> set[str]:
        """These gates and all below them."""
        found = set(stack := list(tops))
        while stack:
            if (name := stack.pop()) in self.gates:
                stack += [x for x in self.gates[name].inputs if x not in found]
                found.update(self.gates[name].inputs)
        return found

    @cached_property
    def _index(self) -> tuple[dict[str, int], dict[str, CommonCause]]:
        rank = {name: i for i, name in enumerate([*self.gates, *self.blocks, *self.houses])}
        return rank, {member: cause for cause in self.causes for member in cause.members}

    @cached_property
    def coupled(self) -> list[set[str]]:
        """Events that depend on each other stay together, even if only some are under a gate."""
        tied = coupled_sets(self.blocks)
        return [self.blocks.keys() & x for x in merged_sets([*tied, *(set(x.members) for x in self.causes if tied)])]

    def branch(self, wanted: object) -> "Tree":
        """Only what one gate depends on, at a cost that does not grow with the rest."""
        top = self.top(wanted)
        return self if self.tops == (top,) else self.pruned((top,))

    def pruned(self, tops: tuple[str, ...]) -> "Tree":
        (rank, cause_of), under = self._index, self.under(tops)
        under.update(*(coupled for coupled in self.coupled if not under.isdisjoint(coupled)))
        causes = {
            cause_of[name].name: cause_of[name] for name in sorted(under, key=rank.__getitem__) if name in cause_of
        }
        kept = sorted(under.union(*(cause.members for cause in causes.values())), key=rank.__getitem__)
        return replace(
            self,
            tops=tops,
            causes=tuple(causes.values()),
            gates={name: self.gates[name] for name in kept if name in self.gates},
            blocks={name: self.blocks[name] for name in kept if name in self.blocks},
            houses={name: self.houses[name] for name in kept if name in self.houses},
        )

    def attributed(self) -> Attributed:
        nodes: dict[Hashable, dict[str, Any]] = {}
        for name, (kind, inputs, k, k_max) in reversed(list(self.gates.items())):
            given = {"gate": kind, "k": k, "k_max": k_max, "premise": inputs[0] if kind == "imply" else None}
            nodes[name] = {key: value for key, value in given.items() if value is not None}
        nodes.update((name, {"house": str(state).lower()}) for name, state in self.houses.items())
        for name, attributes in self.block_attributes().items():
            if "p" in attributes:  # of a block that was given to a gate
                life = self.blocks[name].life
                assert isinstance(life, Fixed)
                del attributes["p"]
                attributes["q"] = life.other
            nodes[name] = attributes
        for name, style in self.styles.items():
            nodes[name].update(style)
            if self.flavor(name) == INHIBIT:
                nodes[name]["gate"] = nodes[name].pop("flavor")
        return nodes, [(name, x, {}) for name in reversed(list(self.gates)) for x in self.gates[name].inputs]


def rewriter(change: Callable[[Expression], Expression]) -> Callable[[Expression], Expression]:
    """Applies `change` to each part, after its arguments. A part that expressions share stays one, and so one draw."""

    @cache
    def rewritten(x: Expression) -> Expression:
        arguments = tuple(map(rewritten, x.arguments))
        return change(x if arguments == x.arguments else replace(apply(x.op, arguments), name=x.name, unit=x.unit))

    return rewritten


def unsupported_gate(kind: object) -> str | None:
    """Why a gate that other tools know is refused, and what to do."""
    remedy = _NOT_SUPPORTED.get(re.sub(r"[\W_]|gate$|=.*", "", str(kind).strip().lower()))
    return remedy and f"the gate {quoted(kind)} is not supported: it {remedy}."


def make_gate(
    kind: object, inputs: Sequence[str], k: object = None, k_max: object = None, words: tuple[str, str] = ("k", "k_max")
) -> GateData:
    """Errors name no gate: the caller knows which it is, and where. `words` are its own for k and k_max."""
    word = str(kind).strip().lower()
    if word not in KINDS:
        raise InputError(
            unsupported_gate(kind)
            or f"{quoted(kind)} is no kind of gate.{did_you_mean(kind, KINDS)} Use one of: {', '.join(KINDS)}."
        )
    distinct = tuple(dict.fromkeys(inputs))
    if len(distinct) < len(inputs) and word not in ("and", "or", "nand", "nor"):
        twice = Counter(inputs).most_common(1)[0][0]
        raise InputError(f"{quoted(twice)} is an input twice, which changes what {word} counts. Give it once.")
    wanted = {"not": 1, "imply": 2}.get(word)
    if not distinct or len(distinct) != (wanted or len(distinct)):
        raise InputError(f"it has {counted(len(distinct), 'input')}. Give this {word} gate {wanted or 'at least 1'}.")
    for key, value, takes in (
        (words[0], k, word in ("atleast", "cardinality")),
        (words[1], k_max, word == "cardinality"),
    ):
        if takes and value is None:
            raise InputError(f"{word} needs {key}, a number of inputs that have occurred. Add it, as in {key}=2.")
        if value is not None and not takes:
            raise InputError(f"{key} means nothing on {word}. Remove it, or use atleast or cardinality.")
    least, most = (
        None if x is None else int(number_of(key, x, _COUNT)) for key, x in ((words[0], k), (words[1], k_max))
    )
    if least is not None and least > len(distinct):
        raise InputError(
            f"{words[0]}={least}, but it has only {counted(len(distinct), 'input')}. Lower it, or add inputs."
        )
    if word == "atleast" and least == 0:
        raise InputError(f"{words[0]}=0 would make it always occur. Give 1 or more.")
    if least is not None and most is not None and most < least:
        raise InputError(f"it asks for at least {least} and at most {most} inputs. Swap them.")
    return GateData(word, distinct, least, most)


def in_order(gates: Mapping[str, GateData], where: Mapping[str, str]) -> tuple[dict[str, GateData], tuple[str, ...]]:
    """The gates, each after its inputs; and the tops, which are no gate's input. Refuses a cycle."""
    done: dict[str, GateData] = {}
    for start in gates:
        path = {} if start in done else {start: iter(gates[start].inputs)}
        stack = list(path)
        while stack:
            name = next((x for x in path[stack[-1]] if x in gates and x not in done), None)
            if name is None:
                del path[stack[-1]]
                done[stack[-1]] = gates[stack[-1]]
                stack.pop()
            elif name in path:
                cycle = [*map(quoted, stack[stack.index(name) :]), quoted(name)]
                shown = " -> ".join(cycle if len(cycle) < 50 else [*cycle[:25], "...", *cycle[-5:]])
                message = f"the gates form a cycle: {shown}. Take out one of these inputs."
                raise InputError(located(where.get(name, ""), message))
            else:
                path[name] = iter(gates[name].inputs)
                stack.append(name)
    used = {x for gate in gates.values() for x in gate.inputs}
    return done, tuple(name for name in gates if name not in used)
