"""What the numbers of a report take for granted, read from the model."""

from collections.abc import Callable

from rbd.model.block import Block
from rbd.model.errors import names, quoted
from rbd.model.laws import Fixed
from rbd.model.structure import Structure
from rbd.model.tree import Tree
from rbd.model.values import as_text
from rbd.present.report.findings import Findings


def assumptions(found: Findings) -> list[str]:
    contents, thing = found.contents, "basic event" if found.tree else "block"

    def about(holds: Callable[[Block], object], words: str) -> list[str]:
        named = [block.name for block in contents.blocks.values() if holds(block)]
        return [f"{words}: {names(named)}."] * bool(named)

    said = []
    if isinstance(contents, Structure):
        said.append(
            f"The system works while working blocks join {quoted(contents.source)} to {quoted(contents.sink)}. "
            "A block either works or has failed. Wires, junctions and voters never fail."
        )
    elif isinstance(contents, Tree):
        said.append(f"The system has failed while the top event {quoted(contents.tops[0])} holds.")
        for state, words in ((True, "occurred"), (False, "not occurred")):
            houses = [name for name, x in contents.houses.items() if x == state and name not in contents.constants]
            said += [f"House events that are taken to have {words}: {names(houses)}."] * bool(houses)
    but = ", apart from the common causes below" * bool(contents.causes)
    said.append(f"The {thing}s are independent{but}. One that stands in several places is counted once.")
    for cause in contents.causes:
        factors = ", ".join(map(as_text, cause.factors))
        said.append(
            f"{names(cause.members)} share the common cause {quoted(cause.name)}, with the {cause.model} "
            f"factor{'s' * (len(cause.factors) > 1)} {factors} applied to the {cause.split}."
        )
    said += about(lambda block: block.units > 1, "In these groups all units run, and the data is that of one unit")
    if found.timed:
        mended = about(
            lambda block: block.life is not None and not block.life._lasting,
            "These are tested or repaired on their own, also while the system is down",
        )
        said += mended or ["Nothing is repaired."]
        said += about(
            lambda block: isinstance(block.life, Fixed), "These have a fixed probability, which holds at every time"
        )
        said.append(f"Times are in {found.unit}, and rates in 1/{found.unit}.")
    return said + list(found.solution.notes)
