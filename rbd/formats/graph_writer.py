"""Writes a model as GraphML, GML or node-link JSON, through networkx."""

import io
import json
import math
import numbers
from typing import Any

from rbd.base.errors import InputError
from rbd.formats.dot.writer import spelt_out
from rbd.formats.graph_files import KEPT, KEPT_HTML, RESERVED
from rbd.model.contents import Contents
from rbd.model.sketch.sketch import Html


def write_graph(structure: Contents, format: str) -> str:
    """As "graphml", "gml" or "json". Clusters are not kept."""
    import networkx as nx

    own, nodes, edges = spelt_out(structure)
    graph = nx.MultiDiGraph() if structure.directed else nx.MultiGraph()
    graph.graph.update(_storable(own, "source") | ({"name": structure.name} if structure.name else {}))
    graph.add_nodes_from((name, _storable(data)) for name, data in nodes.values())
    graph.add_edges_from((tail, head, number, _storable(data)) for number, (tail, head, data) in enumerate(edges))
    if format == "json":
        return json.dumps(nx.node_link_data(graph, edges="edges"), indent=1, ensure_ascii=False) + "\n"
    try:
        if format == "gml":
            return "\n".join(nx.generate_gml(graph)) + "\n"
        nx.write_graphml_lxml(graph, buffer := io.BytesIO(), named_key_ids=False)
    except (ValueError, nx.NetworkXError) as error:
        raise InputError(
            f"The model cannot be written in this format ({error}). Rename that, or keep to DOT."
        ) from None
    return buffer.getvalue().decode()


def _storable(attributes: dict[str, Any], *allowed: str) -> dict[str, Any]:
    """Numbers as numbers, the rest as text, and under keys that the formats do not use themselves."""
    stored = {}
    for key, value in attributes.items():
        prefix = KEPT if (key.lower() in RESERVED and key not in allowed) or key.startswith(KEPT) else ""
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)
        stored[(KEPT_HTML if isinstance(value, Html) else prefix) + key] = (
            (value if type(value) is int else float(value)) if is_number else str(value)
        )
    return stored
