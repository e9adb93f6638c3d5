"""A pandas, Polars or Arrow table, which is taken wherever a table's file is, and read as that file would be."""

import csv
import io
from decimal import Decimal
from typing import Any

from rbd.base.units import as_written

_LIBRARIES = ("pandas", "polars", "pyarrow")


class Frame(str):
    """What stands for the path, in messages too, with the contents of the file."""

    data: bytes


def as_file(thing: Any) -> Any:
    """Anything that is no such table stays as it is."""
    if not any(kind.__module__.partition(".")[0] in _LIBRARIES for kind in type(thing).__mro__):
        return thing
    import narwhals

    if (
        hasattr(thing, "reset_index")
        and thing.ndim == 2
        and (any(thing.index.names) or thing.index.dtype.kind not in "iu")
    ):
        thing = thing.rename_axis([name or "name" for name in thing.index.names]).reset_index()
    table = narwhals.from_native(thing.collect() if hasattr(type(thing), "collect") else thing, pass_through=True)
    if not isinstance(table, narwhals.DataFrame):
        return thing
    writer = csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL)
    writer.writerow(table.columns)
    writer.writerows(map(_cell, row) for row in table.iter_rows())
    file = Frame("DataFrame")
    file.data = text.getvalue().encode("utf-8-sig", "replace")
    return file


def _cell(value: Any) -> str:
    if value is None or (not isinstance(value, str) and str(value) in ("nan", "NaT", "<NA>")):
        return ""
    if isinstance(value, float):  # no point in it can be taken for one between thousands
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else f"{Decimal(repr(float(value))):e}"
    return str(as_written(value))
