"""Makes a model of whatever a user holds: a block, a gate, a networkx graph or a reader's sketch."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from rbd.base.errors import InputError, located
from rbd.model.block import Block
from rbd.model.diagrams.builders import series
from rbd.model.diagrams.diagram import Diagram
from rbd.model.diagrams.rules import interpret
from rbd.model.sketch.sketch import Sketch, from_networkx
from rbd.model.states.rules import has_states, interpret_states, is_state_graph, with_states_as_laws
from rbd.model.states.state_graph import StateGraph
from rbd.model.trees.builders import Gate
from rbd.model.trees.data import Tree
from rbd.model.trees.fault_tree import FaultTree
from rbd.model.trees.rules import interpret_tree, is_tree

AnyModel: TypeAlias = Diagram | FaultTree


def as_model(thing: Any, source: Hashable = None, sink: Hashable = None) -> AnyModel:
    if isinstance(thing, Block):
        thing = series(thing)
    elif isinstance(thing, Gate):
        thing = FaultTree(thing)
    elif isinstance(thing, Tree):
        thing = FaultTree._with(thing)
    if isinstance(thing, Diagram):
        return thing._between(source, sink)
    if not isinstance(thing, FaultTree):
        sketch = thing if isinstance(thing, Sketch) else from_networkx(thing)
        if has_states(sketch):
            if is_state_graph(sketch):
                return StateGraph._with(interpret_states(sketch))._between(source, sink)
            sketch = with_states_as_laws(sketch)
        if not is_tree(sketch):
            return Diagram._with(interpret(sketch, source, sink))
        thing = FaultTree._with(interpret_tree(sketch))
    if source is not None or sink is not None:
        raise InputError(
            located(thing._structure.where, "a fault tree has no source or sink. To choose a gate, use top.")
        )
    tree: FaultTree = thing
    return tree


def with_blocks(model: AnyModel, changed: Mapping[str, Block]) -> AnyModel:
    if changed and isinstance(model, StateGraph):
        one = series(*changed.values())
        return one._with(replace(one._structure, time_unit=model.time_unit, where=model._structure.where))
    structure: Any = replace(model._structure, blocks={**model.blocks, **changed})
    if isinstance(structure, Tree):  # or `bind` and Open-PSA would bring the old data back
        kept = {name: x for name, x in structure.expressions.items() if name not in changed}
        structure = replace(structure, expressions=kept)
    return model._with(structure)
