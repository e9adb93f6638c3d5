"""The fault tree, as users hold it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from rbd.base.errors import InputError, counted, located, names, quoted
from rbd.base.values import REAL, number_of, truth_of
from rbd.laws.open_psa_expressions import NUMBER, PARAMETER, Expression, apply, law_of_expression
from rbd.model.common_cause import make_cause
from rbd.model.model import Model
from rbd.model.sketch.sketch import from_networkx
from rbd.model.trees.builders import Gate, tree_of
from rbd.model.trees.data import Tree, rewriter
from rbd.model.trees.deviates import for_a_graph, with_distributions, with_life
from rbd.model.trees.rules import interpret_tree


class FaultTree(Model[Tree]):
    """A checked, immutable fault tree: from its top gates, or from a networkx digraph with `gate` attributes.

    Examples
    --------
    >>> from rbd import Event
    >>> FaultTree(Gate("and", Event("pump", q=0.1), Event("spare", q=0.2), name="no flow"))
    <FaultTree of 2 events and 1 gate under "no flow">
    """

    def __init__(self, *tops: Any) -> None:
        if tops and all(isinstance(top, Gate) for top in tops):
            self._structure = tree_of(tops)
        elif len(tops) == 1:
            self._structure = interpret_tree(from_networkx(tops[0]))
        else:
            raise InputError("FaultTree takes one or more top gates, or one networkx graph.")

    @staticmethod
    def _with(structure: Tree) -> "FaultTree":
        tree = object.__new__(FaultTree)
        tree._structure = structure
        return tree

    @property
    def tops(self) -> tuple[str, ...]:
        """The gates that are no other gate's input."""
        return self._structure.tops

    @property
    def house_events(self) -> Mapping[str, bool]:
        """Whether each has occurred. `bind` sets them."""
        tree = self._structure
        return MappingProxyType({name: state for name, state in tree.houses.items() if name not in tree.constants})

    @property
    def graph(self) -> Any:
        """A new networkx graph of the model. Edit it and solve it: the model stays as it is."""
        return super(FaultTree, self._with(for_a_graph(self._structure)[0])).graph

    def _in_own_words(self) -> "FaultTree":
        """Without Open-PSA's expressions: their deviates are distributions, or else a note says that they are lost."""
        tree, notes = with_distributions(self._structure)
        return self._with(replace(tree, notes=(*tree.notes, *notes)))

    def _defined(self) -> list[str]:
        """The Open-PSA parameters that something uses."""
        tree = self._structure
        roots = [*tree.expressions.values(), *(x for factors in tree.factor_expressions.values() for x in factors)]
        return list(dict.fromkeys(part.name for root in roots for part in root.parts() if part.op == PARAMETER))

    def _settable(self) -> Sequence[str]:
        return [*self.parameters, *self.house_events, *self._defined()]

    def bind(self, /, **values: object) -> "FaultTree":
        tree = super().bind(**values)._structure
        for name in values.keys() & self.house_events.keys() & {*self.parameters, *self._defined()}:
            raise InputError(
                located(tree.where, f"{quoted(name)} is a house event and a parameter. Rename one to set it.")
            )
        houses = {
            name: truth_of(name, values[name]) if name in values else state for name, state in tree.houses.items()
        }
        rest = values.keys() - tree.houses.keys() - set(self.parameters)
        try:
            tree = (
                _with_parameters(tree, {name: number_of(name, values[name], REAL) for name in rest}) if rest else tree
            )
        except InputError as error:
            raise InputError(located(tree.where, f"with {names(sorted(rest))} set: {error}")) from None
        return self._with(replace(tree, houses=houses))

    bind.__doc__ = Model.bind.__doc__

    def _summary(self, top: str | None = None) -> str:
        tree = self._structure
        under = names(tree.tops) if top is None else quoted(top)
        return f"{counted(len(tree.blocks), 'event')} and {counted(len(tree.gates), 'gate')} under {under}"

    def __repr__(self) -> str:
        return f"<FaultTree of {self._summary()}>"


def _with_parameters(tree: Tree, values: Mapping[str, float]) -> Tree:
    def set_one(x: Expression) -> Expression:
        if x.op != PARAMETER or x.name not in values:
            return x
        return replace(apply(PARAMETER, [Expression(NUMBER, value=values[x.name])]), name=x.name, unit=x.unit)

    new = rewriter(set_one)
    expressions = {name: new(x) for name, x in tree.expressions.items()}
    blocks = {
        name: with_life(block, law_of_expression(expressions[name], name)) if name in expressions else block
        for name, block in tree.blocks.items()
    }
    factors = {name: list(map(new, given)) for name, given in tree.factor_expressions.items()}
    causes = [
        make_cause(c.name, c.members, c.model, [x.value for x in factors[c.name]], c.split, blocks)
        if c.name in factors
        else c
        for c in tree.causes
    ]
    return replace(
        tree,
        blocks=blocks,
        causes=tuple(causes),
        expressions=expressions,
        factor_expressions=factors,
        parameters={name: new(x) for name, x in tree.parameters.items()},
    )
