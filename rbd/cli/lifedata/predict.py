"""`rbd predict`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rbd.base.errors import counted
from rbd.base.result import figures_of
from rbd.cli import options
from rbd.cli.lifedata import answers
from rbd.cli.lifedata.answers import answer_of, number
from rbd.cli.options import option
from rbd.cli.output import Answer
from rbd.formats.paths import protect_inputs, shown
from rbd.lifedata.figures import attribute

if TYPE_CHECKING:
    pass

_LISTED = 30


def predict(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A CSV or Excel parts list.")],
    time: answers.At = None,
    factor: Annotated[list[str] | None, option("--factor", "K", "A factor on all rates. May be repeated.")] = None,
    phase: Annotated[
        list[str] | None, option("--phase", "T=K", "A phase of the duty cycle, and its factor. May be repeated.")
    ] = None,
    rates: Annotated[str | None, option("--rates", "FILE", "A table of base rates by type.")] = None,
    factors: Annotated[str | None, option("--factors", "FILE", "A table of factors by load and temperature.")] = None,
    by: answers.By = None,
    path: answers.BlockTable = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    as_data: bool = False,
) -> Answer:
    """Predict a failure rate from a parts list.

    The columns are part, count and rate; and, if you have them, low and high rates, any factors,
    duty, and block. The base rates and the factors are yours: rbd has none of its own.

    \b
    Example:
      rbd predict models/data/parts.csv --factor 2 --phase 8=1 --phase 16=0.1 --time "1 year"
    """
    from rbd import lifedata
    from rbd.formats.tables.table import write_table
    from rbd.lifedata.readers.parts_lists import read_parts

    protect_inputs(path, filter(None, [file, rates, factors]))
    scale = math.prod(number("--factor", text) for text in factor or ())
    phases = [(number("--phase", t, "time"), number("--phase", k)) for t, k in options.pairs("--phase", phase, "T=K")]
    lists, notes = read_parts(file, rates=rates, factors=factors, by=by, sheet=sheet, encoding=encoding)
    found = {name: lifedata.predict(parts, factor=scale, phases=phases) for name, parts in lists.items()}
    whole = lifedata.predict([part for parts in lists.values() for part in parts], factor=scale, phases=phases)
    times = options.times_of(time) or ([whole.cycle] if whole.cycle else [])
    if whole.cycle and any(abs(math.remainder(t, whole.cycle)) > 1e-9 * whole.cycle for t in times):
        notes.append(f"The rate is the mean over the cycle of {whole.cycle:g} h, so P is exact only at a cycle's end.")
    if path is not None:
        write_table(
            path, ["block", "rate (1/h)"], [[name or Path(file).stem, x.rate.value] for name, x in found.items()]
        )
    answer = figures_of(whole, times)
    answer["blocks"] = [{"block": name, "rate": x.rate, "dot": attribute(x.law)} for name, x in found.items() if name]
    owners = (name or None for name, parts in lists.items() for _ in parts)
    parts = ({"part": row["part"], "block": name} | row for name, row in zip(owners, answer.pop("parts"), strict=True))
    answer["parts"] = sorted(parts, key=lambda row: -row["rate"])
    if not as_data and len(answer["parts"]) > _LISTED:
        notes.append(f"The {_LISTED} parts with the highest rates are listed. --json has all.")
        answer["parts"] = answer["parts"][:_LISTED]
    pieces = counted(sum(part.count for part in whole.parts), "piece")
    sides = "\nThe limits are from the low and the high base rates." * (whole.rate.lower < whole.rate.upper)
    headline = f"{shown(file)}: {pieces} in series, at constant rates; times in h.{sides}"
    return answer_of(headline, answer, notes=notes)
