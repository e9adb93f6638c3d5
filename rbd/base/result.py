"""What every result is: data, which knows its notes and whether it is exact."""

import dataclasses
import importlib.util
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from rbd.base import hooks
from rbd.base.errors import InputError
from rbd.base.flattening import table_of
from rbd.base.version import VERSION

Data: TypeAlias = dict[str, Any]
_LIBRARIES = ("pandas", "polars", "pyarrow")


class Result:
    """A subclass gives its figures in `_figures`; by default they are its public fields."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        if name not in ("notes", "exact"):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)
        return () if name == "notes" else self._exact()

    def _exact(self) -> bool:
        return True

    def _about(self) -> Data:
        """What it is a result for. It may be long work, and so is left out where the result is only printed."""
        return {}

    def _figures(self, *arguments: Any, **options: Any) -> Data:
        return _fields_of(self)

    def to_dict(self, *arguments: Any, **options: Any) -> Data:
        """Plain data, as `--json` prints it: `None` for nan, and "inf" for infinity."""
        answer: Data = as_json(about(self) | figures_of(self, *arguments, **options))
        return answer

    def to_frame(self, *arguments: Any, library: str | None = None, **options: Any) -> Any:
        """The same as one table, as `-o` saves it: of pandas, polars or pyarrow, by default the first that is there."""
        import narwhals

        found = [name for name in _LIBRARIES if library in (None, name) and importlib.util.find_spec(name)]
        if not found:
            raise InputError(f"to_frame needs {library or 'pandas, polars or pyarrow'}. Install it, or use to_dict.")
        header, rows = table_of(as_json(figures_of(self, *arguments, **options), strict=False))
        backend: Any = found[0]
        columns = {key: [row[i] for row in rows] for i, key in enumerate(header)}
        columns = columns if backend == "pandas" else {key: _of_one_type(cells) for key, cells in columns.items()}
        return narwhals.from_dict(columns, backend=backend).to_native()

    def _repr_html_(self) -> str | None:
        return hooks.view(self)


def _of_one_type(cells: list[Any]) -> list[Any]:
    kinds = set(map(type, cells)) - {type(None)}
    as_one = float if kinds == {int, float} else str
    return cells if len(kinds) < 2 else [None if x is None else as_one(x) for x in cells]


def about(result: Result) -> Data:
    return result._about() | {"version": VERSION}


def figures_of(result: Result, *arguments: Any, **options: Any) -> Data:
    return {"notes": list(result.notes)} | result._figures(*arguments, **options)


def _fields_of(record: Any) -> Data:
    keys = record._fields if isinstance(record, tuple) else [x.name for x in dataclasses.fields(record)]  # type: ignore[attr-defined]
    return {key: getattr(record, key) for key in keys if not key.startswith("_")}


def as_json(value: Any, *, strict: bool = True) -> Any:
    """Only dicts, lists, text and numbers. A figure with limits becomes a dict, and a law or a model its text."""
    if isinstance(value, float):
        return None if math.isnan(value) else str(float(value)) if strict and math.isinf(value) else float(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    elif isinstance(value, Result) and not isinstance(value, Mapping):
        value = value._figures()
    elif dataclasses.is_dataclass(value) and not hasattr(value, "life"):
        value = _fields_of(value)
    if isinstance(value, Mapping):
        return {str(key): as_json(inner, strict=strict) for key, inner in value.items()}
    if isinstance(value, Sequence | set | frozenset) and not isinstance(value, str):
        return [as_json(x, strict=strict) for x in (value if isinstance(value, Sequence) else sorted(value))]
    return as_json(value, strict=strict) if isinstance(value, float | int) else str(value)


def rows_of(columns: Mapping[str, Any]) -> list[Data]:
    """From columns of one length."""
    lists = [x.tolist() if isinstance(x, np.ndarray) else x for x in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]
