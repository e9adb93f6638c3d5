"""Writes the event-tree layer of Open-PSA."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Protocol

from rbd.base.errors import InputError, located, names
from rbd.base.names import Names
from rbd.base.values import NOT_NEGATIVE, PROBABILITY, Domain, as_text, is_number
from rbd.formats.open_psa.definitions import END_STATE, FREQUENCY, OWN_NAME
from rbd.formats.open_psa.events import Words
from rbd.formats.open_psa.portable import parameter
from rbd.formats.open_psa.spelling import element_of, identifiers_of, truth_element
from rbd.laws.open_psa_expressions import PARAMETER, Expression
from rbd.model.event_trees.flavours import Flavours
from rbd.model.event_trees.layer import (
    Branch,
    Chart,
    Collect,
    Factor,
    If,
    Instruction,
    Split,
    Use,
    branches_of,
    flattened,
)
from rbd.model.event_trees.study import Study


class FaultTrees(Protocol):
    """The writer of the other layers."""

    ids: dict[str, str]
    parameter_ids: dict[str, str]

    def named(self, tag: str, name: str, identifier: str, label: str | None, *children: Any, **remarks: str) -> Any: ...
    def reference(self, name: str) -> Any: ...
    def expression(self, x: Expression) -> Any: ...


class LayerWriter:
    rest: FaultTrees

    def __init__(self, study: Study, words: Words) -> None:
        self.study, self.layer, self.words = study, (layer := study.layer), words
        if study.symbols:
            raise InputError(
                located(study.where, f"Open-PSA has no symbols without a value. Set {names(study.symbols)}.")
            )
        self._flavours = Flavours(study.fault_trees)
        branches = [branch for chart in layer.trees.values() for branch in branches_of(chart)]
        forks = [branch.end for branch in branches if isinstance(branch.end, Split)]
        lists = [*(x.instructions for x in branches), *layer.sequences.values(), *layer.rules.values()]
        lists += [phase.instructions for phases in layer.alignments.values() for phase in phases.values()]
        self.worded: dict[int, Expression] = {}  # by the identity of each amount
        for x in (x for own in lists for x in flattened(own)):
            given = x.amount if isinstance(x, Factor) else x.test if isinstance(x, If) else getattr(x, "value", None)
            if isinstance(x, Factor) or isinstance(given, Expression):
                self._word(given, PROBABILITY, "branch")
        for name, start in layer.initiators.items():
            if start.frequency is not None and not is_number(start.frequency) and not start.instructions:
                own = self._word(start.frequency, NOT_NEGATIVE, f"{name}_frequency")
                if not isinstance(start.frequency, Expression):
                    self.worded[id(start.frequency)] = replace(parameter(f"{name}_frequency", own), unit="years-1")
                elif own.op != PARAMETER:  # one that was converted to years
                    self.worded[id(start.frequency)] = own.arguments[1]
        kinds: dict[str, Iterable[str]] = {
            "initiating-event": layer.initiators,
            "event-tree": layer.trees,
            "sequence": layer.sequences,
            "rule": layer.rules,
            "alignment": layer.alignments,
            "consequence-group": layer.end_states,
            "phase": (name for phases in layer.alignments.values() for name in phases),
            "branch": (name for chart in layer.trees.values() for name in chart.branches),
            "functional-event": (name for chart in layer.trees.values() for name in chart.events),
            "state": (state for fork in forks for state in fork.paths),
        }
        self.ids = {kind: identifiers_of(own) for kind, own in kinds.items()}
        self.events: list[Any] = []  # that stand for probabilities, in trees that also collect formulas

    def _word(self, amount: Any, domain: Domain, name: str) -> Expression:
        if id(amount) not in self.worded:
            if isinstance(amount, Expression):
                own = self._flavours.expression(amount, (frozenset(), frozenset()))
            else:
                own = self.words.value(amount, domain, name)
            self.worded[id(amount)] = self.words.reworded(own)
        return self.worded[id(amount)]

    def _id(self, kind: str, name: str) -> str:
        """A test may name what is not there."""
        return self.ids[kind].get(name) or Names(self.ids[kind].values(), "{}_{}").unique(identifiers_of([name])[name])

    def test(self, event: str, state: str | None = None) -> Any:
        if state is None:
            return element_of("test-initiating-event", name=self._id("initiating-event", event))
        return element_of(
            "test-functional-event", name=self._id("functional-event", event), state=self._id("state", state)
        )

    def _define(self, kind: str, name: str, *children: Any, home: tuple[str, ...] = (), **remarks: Any) -> Any:
        label = self.layer.labels.get((kind, *home, name))
        return self.rest.named(f"define-{kind}", name, self.ids[kind][name], label, *children, **remarks)

    def elements(self, rest: FaultTrees) -> Iterator[Any]:
        self.rest, layer = rest, self.layer
        self._fresh = Names(rest.ids.values(), "{}_{}")
        # An end state is an attribute of its sequences where that says all, since more tools read such a file.
        owners = [sequence for members in layer.end_states.values() for _, sequence in dict.fromkeys(members)]
        simple = len(set(owners)) == len(owners) and all(
            own and not any(x for x, _ in own) for own in layer.end_states.values()
        )
        self._end_state = {x: name for name, own in layer.end_states.items() for _, x in own} if simple else {}
        yield from map(self._initiator, layer.initiators)
        homes = dict.fromkeys(layer.sequences, next(iter(layer.trees), ""))
        for name, chart in reversed(list(layer.trees.items())):
            homes |= {
                x.end.name: name for x in branches_of(chart) if isinstance(x.end, Use) and x.end.kind == "sequence"
            }
        for name, chart in layer.trees.items():
            yield self._tree(name, chart, [x for x, home in homes.items() if home == name])
        for name, instructions in layer.rules.items():
            yield self._define("rule", name, *(self._instructions(instructions) or [element_of("block")]))
        for name, phases in layer.alignments.items():
            parts = [
                self._define("phase", x, *self._instructions(own.instructions), home=(name,))
                for x, own in phases.items()
            ]
            for part, phase in zip(parts, phases.values(), strict=True):
                part.set("time-fraction", as_text(phase.fraction))
            yield self._define("alignment", name, *parts)
        yield from () if simple else self._consequences()

    def _initiator(self, name: str) -> Any:
        start = self.layer.initiators[name]
        items = [self.rest.reference(x.name) for x in start.instructions if isinstance(x, Collect)]
        remarks: dict[str, Any] = {}
        if start.frequency is not None and (items or is_number(start.frequency)):
            remarks[FREQUENCY] = as_text(start.frequency)  # type: ignore[arg-type]
        elif start.frequency is not None:
            items = [self.rest.expression(self.worded[id(start.frequency)])]
        element = self._define("initiating-event", name, *items, **remarks)
        element.attrib.update({"event-tree": self.ids["event-tree"][start.tree]} if start.tree else {})
        return element

    def _tree(self, name: str, chart: Chart, sequences: list[str]) -> Any:
        branches = list(branches_of(chart))
        mixed = {Collect, Factor} <= {type(x) for branch in branches for x in branch.instructions}
        states: dict[str, dict[str, str]] = {event: {} for event in chart.events}
        for fork in (x.end for x in branches if isinstance(x.end, Split)):
            states[fork.event] |= {f"{OWN_NAME}-{own}": x for x in fork.paths if (own := self.ids["state"][x]) != x}

        def written(branch: Branch, place: str) -> list[Any]:
            found, end = self._instructions(branch.instructions, place if mixed else None), branch.end
            if isinstance(end, Use):
                return [*found, element_of(end.kind, name=self.ids[end.kind][end.name])]
            event, ids = self.ids["functional-event"][end.event], self.ids["state"]
            paths = [
                element_of("path", *written(x, f"{event}_{ids[own]}"), state=ids[own]) for own, x in end.paths.items()
            ]
            return [*found, element_of("fork", *paths, **{"functional-event": event})]

        parts = [self._define("functional-event", x, home=(name,), **states[x]) for x in chart.events]
        for x in sequences:
            remarks: Any = {END_STATE: self._end_state[x]} if x in self._end_state else {}
            parts.append(self._define("sequence", x, *self._instructions(self.layer.sequences[x]), **remarks))
        parts += [self._define("branch", x, *written(own, "branch"), home=(name,)) for x, own in chart.branches.items()]
        return self._define("event-tree", name, *parts, element_of("initial-state", *written(chart.initial, "start")))

    def _instructions(self, instructions: Iterable[Instruction], as_event: str | None = None) -> list[Any]:
        return [self._instruction(x, as_event) for x in instructions]

    def _instruction(self, x: Instruction, as_event: str | None) -> Any:
        rest = self.rest
        if isinstance(x, Collect):
            formula = rest.reference(x.name)
            return element_of("collect-formula", element_of("not", formula) if x.negated else formula)
        if isinstance(x, Factor):
            value = rest.expression(self.worded[id(x.amount)])
            if as_event is None:
                return element_of("collect-expression", value)
            self.events.append(element_of("define-basic-event", value, name=(name := self._fresh.unique(as_event))))
            return element_of("collect-formula", element_of("basic-event", name=name))
        if isinstance(x, If):
            blocks = [element_of("block", *self._instructions(own)) for own in (x.then, x.otherwise)]
            return element_of("if", rest.expression(self.worded[id(x.test)]), *blocks[: 1 + bool(x.otherwise)])
        if isinstance(x, Use):
            return element_of(x.kind, name=self.ids[x.kind][x.name])
        if isinstance(x.value, Expression):
            value = rest.expression(self.worded[id(x.value)])
        else:
            value = truth_element(x.value) if isinstance(x.value, bool) else rest.reference(x.value)
        name = (rest.parameter_ids if x.kind == "parameter" else rest.ids)[x.name]
        return element_of(
            f"set-{x.kind}", value, name=name, **{"direction": x.direction} if x.direction != "forward" else {}
        )

    def _consequences(self) -> Iterator[Any]:
        fresh, ids = Names(self.ids["consequence-group"].values(), "{}_{}"), self.ids
        for name, members in self.layer.end_states.items():
            own = []
            for initiator, sequence in dict.fromkeys(
                (x, sequence) for first, sequence in members for x in ([first] if first else self.layer.initiators)
            ):
                pair = {"initiating-event": ids["initiating-event"][initiator], "sequence": ids["sequence"][sequence]}
                own.append(fresh.unique("_".join(pair.values())))
                yield element_of("define-consequence", *(element_of(x, name=y) for x, y in pair.items()), name=own[-1])
            yield self._define("consequence-group", name, *(element_of("consequence", name=x) for x in own))
