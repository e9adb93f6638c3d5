"""`rbd check`."""

from collections import Counter

from rbd.analysis.notes import notes_on
from rbd.base.errors import names
from rbd.cli import options, output
from rbd.model.trees.fault_tree import FaultTree


def check(
    files: options.Files,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    json: options.Json = False,
) -> None:
    """Show how a file is read, without solving it.

    Lists the terminals or the top gates, and every block with its data, and notes what looks like a slip.

    \b
    Example:
      rbd check models/pump_station.dot
    """
    model = options.model_of(files, settings, source, sink)
    structure = model._structure
    notes = notes_on(model)
    if bare := [name for name, block in model.blocks.items() if block.life is None]:
        notes.append(f"Without failure data, and so good for formulas only: {names(bare)}.")
    if model.parameters:
        notes.append(f"Numbers need --set for {names(model.parameters)}.")
    houses = dict(model.house_events) if isinstance(model, FaultTree) else {}
    places = Counter(structure.places())
    rows = [(name, block._describe() or None, places[name]) for name, block in model.blocks.items()]
    output.print_notes(notes)
    if json:
        data = {name: {"data": text, "places": count} for name, text, count in rows}
        output.print_json(
            {
                **output.summary(model),
                "notes": notes,
                "parameters": model.parameters,
                "house_events": houses,
                "block_data": data,
            }
        )
        return
    print(output.headline(model))
    if rows:
        table = [(name, text or "none", str(count)) for name, text, count in rows]
        output.print_table([("block", "failure data", "places"), *table], left=2)
    if houses:
        output.print_table(
            [("house event", "occurred"), *((name, str(on).lower()) for name, on in houses.items())], left=2
        )
