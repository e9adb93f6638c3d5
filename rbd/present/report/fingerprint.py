"""A hash that tells whether two reports are of the same model."""

import hashlib
import json
import numbers
from collections.abc import Mapping
from typing import Any

from rbd.base.values import as_text
from rbd.laws.law import Law


def fingerprint(model: Any) -> str:
    """SHA-256 of the model's graph, with its data and its labels.

    Comments, the order of statements and the spelling of numbers have no effect on it.
    """
    graph = model.graph
    ends = list if graph.is_directed() else sorted
    parts = (
        [_spelt({key: value for key, value in graph.graph.items() if key != "rbd_format"})],
        [[str(node), _spelt(data)] for node, data in graph.nodes(data=True)],
        [[ends([str(u), str(v)]), _spelt(data)] for u, v, data in graph.edges(data=True)],
    )
    lines = [sorted(json.dumps(entry) for entry in part) for part in parts]
    return hashlib.sha256(json.dumps([graph.is_directed(), lines]).encode()).hexdigest()


def _spelt(attributes: Mapping[Any, object]) -> list[tuple[str, str]]:
    """A networkx graph may carry any other object, whose text need not be the same in the next run."""
    return sorted(
        (str(key), as_text(float(value)) if isinstance(value, float) else str(value))
        for key, value in attributes.items()
        if isinstance(value, str | numbers.Real | Law) or getattr(value, "is_Symbol", False)
    )
