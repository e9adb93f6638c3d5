"""What the planning commands share: values by block, a unit in place of a model, and the frame of an answer."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import typer

from rbd._api.files import MODEL_FORMATS, save
from rbd.base.errors import InputError, listed, names, quoted
from rbd.base.names import plain_name
from rbd.base.units import HOURS, quantity_of
from rbd.base.values import POSITIVE
from rbd.cli import options, output
from rbd.formats.paths import choose_format, protect_inputs
from rbd.model.as_model import AnyModel
from rbd.model.block import Block
from rbd.model.diagrams.builders import series


def option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


Target = Annotated[str | None, option("--target", "VALUE", "What the system must reach.")]
Of = Annotated[
    str,
    option("--of", "FIGURE", "What is aimed at: (un)reliability, (un)availability, steady-(un)availability or mttf."),
]
Saved = Annotated[
    str | None, typer.Option("--output", "-o", metavar="FILE", help="Save the changed model, as DOT or XML.")
]
Costs = Annotated[list[str] | None, option("--cost", "NAME=VALUE", "The cost of one unit. May be repeated.")]
Life = Annotated[str | None, option("--life", "LAW", 'In place of a file: one unit\'s law, as "weibull(2, 1000)".')]
Rate = Annotated[str | None, option("--rate", "RATE", "In place of a file: one unit's constant failure rate.")]

_NAME = ("block", "name", "event", "fault")
_COLUMNS = {
    "cost": ("cost", "unit cost", "price", "unit price"),
    "most_spares": ("most spares", "max spares"),
    "weight": ("weight", "elements", "parts"),
    "duty": ("duty", "duty time"),
    "fatal": ("fatal", "importance"),
    "part": ("part", "part number"),
    "q": ("q", "probability"),
}


def by_name(flag: str, texts: Sequence[str] | None) -> dict[str, Any]:
    values: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (plain_name(part).strip() for part in text.rpartition("="))
        if not (equals and name and value):
            raise InputError(f"{flag} {quoted(text)} lacks a name or a value. Write {flag} NAME=VALUE.")
        if values.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {quoted(name)} two values. Keep one.")
    return values


def block_table(
    path: str | None, files: list[str], keys: Sequence[str], model: AnyModel | None, notes: list[str]
) -> list[dict[str, Any]]:
    """For each key, the filled cells of its column, by block. With a model, each row must name one of its blocks."""
    if path is None:
        return [{} for _ in keys]
    from rbd.formats.tables.table import read_table
    from rbd.planning.subjects import known_names

    table = read_table(
        path,
        encoding=options.reading_of(files).encoding,
        expect=[*_NAME, *(word for key in keys for word in _COLUMNS[key])],
    )
    blocks, unit = distinct(table.require(*_NAME)), model.time_unit if model else HOURS
    for name, where in table.require(*_NAME).cells():
        known_names([name], model.blocks if model else [name], where)
    columns = [table.column(*_COLUMNS[key]) for key in keys]
    if not any(columns):
        raise InputError(f"{table.file}: it has nothing to use. Add a column for {listed(list(keys))}, or one of them.")
    notes += table.notes
    if unused := table.unused():
        notes.append(f"{table.file}: these columns are not used: {names(unused)}.")
    return [
        {
            block: text if key == "part" else float(column.exact(row, "time" if key == "duty" else "number", unit))
            for row, (block, text) in enumerate(zip(blocks, column.texts, strict=True))
            if text
        }
        if column
        else {}
        for key, column in zip(keys, columns, strict=True)
    ]


def distinct(column: Any) -> list[str]:
    seen: dict[str, None] = {}
    for name, where in column.cells():
        if not name or name in seen:
            why = f"{quoted(name)} is there twice" if name else "the row has no name"
            raise InputError(f"{where}: {why}. Give each row a name of its own.")
        seen[name] = None
    return list(seen)


def given(values: Mapping[str, object]) -> list[str]:
    """The flags that were used."""
    return [flag for flag, value in values.items() if value is not None and value is not False and value != []]


def require(purpose: str, values: Mapping[str, object]) -> None:
    if lacking := [flag for flag, value in values.items() if value is None]:
        raise InputError(f"{purpose} needs {listed(lacking)}. Add {'it' if len(lacking) == 1 else 'them'}.")


def refuse(why: str, values: Mapping[str, object]) -> None:
    """An option that would do nothing is a slip."""
    if idle := given(values):
        raise InputError(f"{listed(idle)} cannot be used {why}. Leave {'it' if len(idle) == 1 else 'them'} out.")


def subject(files: Any, settings: list[str] | None, life: str | None, rate: str | None) -> AnyModel | None:
    """The model, or one of a single unit."""
    if len(ways := given({"a file": files or None, "--life": life, "--rate": rate})) > 1:
        raise InputError(f"The failure data is given by {listed(ways)}. Keep one.")
    if files:
        return options.model_of(files, settings, None, None)
    refuse("without a model file", {"--set": settings})
    if rate is not None:
        return series(Block("unit", rate=quantity_of("--rate", rate, "rate", domain=POSITIVE)))
    return None if life is None else series(Block("unit", life=life))


def check_output(path: str | None, model: AnyModel, table: str | None, formats: dict[str, str] = MODEL_FORMATS) -> None:
    """Before the work, so that none of it is lost."""
    if path is not None:
        choose_format(path, None, formats, "")
        protect_inputs(path, [*model._structure.files, *filter(None, [table])])


def save_changed(model: AnyModel, path: str | None, notes: list[str]) -> None:
    if path is not None:
        save(model, path)
        if (time := model._structure.default_time) is not None and not path.lower().endswith(".xml"):
            notes.append(f"DOT has no default time: solve it with --time {time:g}.")


def begin(model: AnyModel | None, notes: Sequence[str], json: bool, answer: Mapping[str, Any]) -> bool:
    """Prints the notes, and the JSON or the headline. True if the text is to follow."""
    notes = list(dict.fromkeys(notes))
    output.print_notes(notes)
    from_file = model if model is not None and model._structure.where else None
    if json:
        nothing = {**dict.fromkeys(("source", "sink", "tops", "blocks")), "time_unit": HOURS}
        output.print_json({**(output.summary(from_file) if from_file else nothing), "notes": notes, **answer})
    elif from_file:
        print(output.headline(from_file))
    return not json


def print_figures(figures: Mapping[str, float | str | None]) -> None:
    """Those that apply."""
    rows = [[key, x if isinstance(x, str) else output.figure(x)] for key, x in figures.items() if x is not None]
    output.print_table(rows, left=2, header=False)


def print_columns(first: str, rows: Mapping[str, Mapping[str, float | None]], digits: int = 6) -> None:
    """Without the columns that are empty."""
    keys = [key for key in next(iter(rows.values())) if any(row[key] is not None for row in rows.values())]
    cells = [[name, *(_cell(row[key], digits) for key in keys)] for name, row in rows.items()]
    output.print_table([[first, *(key.replace("_", " ") for key in keys)], *cells], left=1)


def _cell(value: float | None, digits: int) -> str:
    text = str(value) if isinstance(value, int) else output.figure(value, digits)
    return output.figure(value) if text == "1" else text
