"""A fault tree as a Graphviz graph, from the top down."""

from typing import Any

import pydot

from rbd.model.tree import GateData, Tree
from rbd.present.labels import caption, data_lines, new_drawing, own_label, own_style, wrapped


def tree_drawing(tree: Tree, shown: set[str], *, data: bool) -> pydot.Dot:
    dot = new_drawing(tree.style, rankdir="TB", ordering="out", splines="polyline", ranksep="0.45")
    order = [name for name in (*reversed(list(tree.gates)), *tree.houses, *tree.blocks) if name in shown]
    ids = {name: f"n{i}" for i, name in enumerate(order)}
    group_of = {member: cause.name for cause in tree.causes for member in cause.members}
    for name in order:
        style = tree.styles.get(name, {})
        look: dict[str, Any]
        if name in tree.gates:
            small, look = [_rule(tree.gates[name])], {"fillcolor": "#eef2f6", "width": "1.15"}
        elif name in tree.houses:
            small, look = [str(tree.houses[name]).lower()], {"shape": "house", "margin": "0.02"}
        else:
            small = data_lines(tree.blocks[name], data=data, cause=group_of.get(name), failure=True)
            look = {"style": "rounded,filled"}
        label = own_label(style, name)
        look |= own_style(style, "color", "fillcolor", "fontcolor", "penwidth")
        dot.add_node(pydot.Node(ids[name], label=caption(wrapped(name if label is None else label), small), **look))
    for name in order:
        for i, below in enumerate(tree.gates[name].inputs if name in tree.gates else ()):
            premise: dict[str, Any] = (
                {"label": caption([], ["if"])} if tree.gates[name].kind == "imply" and i == 0 else {}
            )
            dot.add_edge(pydot.Edge(ids[name], ids[below], tailport="s", headport="n", **premise))
    return dot


def _rule(gate: GateData) -> str:
    if gate.kind == "atleast":
        return f"AT LEAST {gate.k} OF {len(gate.inputs)}"
    return f"{gate.k} TO {gate.k_max} OF {len(gate.inputs)}" if gate.kind == "cardinality" else gate.kind.upper()
