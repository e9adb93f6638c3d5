"""Writes a model as DOT that Graphviz accepts, and that we read back as the same model."""

import numbers
import re
from collections import defaultdict
from collections.abc import Hashable

from rbd.formats.dot_tokens import KEYWORDS, NAME, tokens
from rbd.model.contents import Contents
from rbd.model.errors import InputError, located, quoted
from rbd.model.expression import TimeExpression
from rbd.model.law import Law
from rbd.model.names import Names
from rbd.model.scipy_law import ScipyLaw
from rbd.model.sketch import Attributes, Cluster, Html
from rbd.model.values import as_text

_BARE = re.compile(r"[A-Za-z_][A-Za-z0-9_]*|[0-9]+(\.[0-9]+)?")
# Between quotes, DOT cannot spell an odd run of backslashes before a quote, a line end or the end.
_UNQUOTABLE = re.compile(r'(?<!\\)\\(?:\\\\)*+(?=["\n]|\Z)')


def write_dot(structure: Contents) -> str:
    for block in structure.blocks.values():
        for law in (block.life, block._service.repair):
            if isinstance(law, ScipyLaw | TimeExpression) or (law and law._bound):
                message = f"block {quoted(block.name)}: DOT has no words for {law!r}. Use one of rbd's own laws."
                raise InputError(located(structure.block_where.get(block.name, ""), message))
    nodes, edges = structure.attributed()
    names = Names(node for node in nodes if isinstance(node, str))
    text = {node: node if isinstance(node, str) else names.unique(str(node)) for node in nodes}
    ids = {node: dot_id(name) for node, name in text.items()}
    graph = {
        key: text[v] if key in ("source", "sink", "initial") else v for key, v in structure.graph_attributes().items()
    }

    lines = [
        " ".join(
            filter(None, ["digraph" if structure.directed else "graph", structure.name and dot_id(structure.name), "{"])
        )
    ]
    lines += [f"  {pair}" for pair in _pairs(graph)]
    for node, attributes in nodes.items():
        if attributes.get("block") == text[node] and structure.blocks[text[node]].life is not None:
            del attributes["block"]  # its data makes it a block, and the node names it
        lines.append(f"  {ids[node]}{_list(attributes)}")
    lines += _clusters(structure, ids)
    arrow = "->" if structure.directed else "--"
    for tail, head, attributes in edges:
        attributes.pop("key", None)  # it would make two edges one
        lines.append(f"  {ids[tail]} {arrow} {ids[head]}{_list(attributes)}")
    return "\n".join([*lines, "}\n"])


def _clusters(structure: Contents, ids: dict[Hashable, str]) -> list[str]:
    inside: dict[str | None, list[Cluster]] = defaultdict(list)
    for cluster in structure.clusters.values():
        inside[cluster.parent].append(cluster)
    lines: list[str] = []
    stack: list[tuple[Cluster | None, int]] = [(cluster, 1) for cluster in reversed(inside[None])]
    while stack:
        entered, depth = stack.pop()
        indent = "  " * min(depth, 10)
        if entered is None:
            lines.append(indent + "}")
            continue
        lines.append(f"{indent}subgraph {dot_id(entered.name)} {{")
        members = [ids[node] for node in entered.nodes if node in ids]
        lines += [f"{indent}  {line}" for line in [*_pairs(entered.attributes), *members]]
        stack += [(None, depth), *((inner, depth + 1) for inner in reversed(inside[entered.name]))]
    return lines


def _pairs(attributes: Attributes) -> list[str]:
    """Those that have a spelling: a networkx graph may also carry any other object."""
    return [
        f"{dot_id(key)}={dot_id(_spelt(value))}"
        for key, value in attributes.items()
        if isinstance(value, str | numbers.Real | Law) or getattr(value, "is_Symbol", False)
    ]


def _spelt(value: object) -> str:
    return value if isinstance(value, str) else as_text(float(value)) if isinstance(value, float) else str(value)


def _list(attributes: Attributes) -> str:
    pairs = _pairs(attributes)
    return f" [{', '.join(pairs)}]" if pairs else ""


def dot_id(text: str) -> str:
    if isinstance(text, Html) or _UNQUOTABLE.search(text):
        if not _fits_in_brackets(text):
            raise InputError(f"DOT cannot spell {quoted(text)}. Take out the backslash at its end or before its quote.")
        return f"<{text}>"
    if _BARE.fullmatch(text) and text.lower() not in KEYWORDS:
        return text
    return '"' + text.replace('"', '\\"') + '"'


def _fits_in_brackets(text: str) -> bool:
    try:
        return next(tokens(f"<{text}>", ""))[:2] == (NAME, text)
    except InputError:
        return False
