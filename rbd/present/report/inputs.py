"""The table of a report's inputs."""

from collections.abc import Iterator
from itertools import islice

from rbd.model.block import Block
from rbd.model.naming import label_text
from rbd.model.structure import Edge, Node, Structure
from rbd.model.tree import Tree
from rbd.present.document import Heading, Item, Paragraph, Table
from rbd.present.report.findings import Findings

MOST_INPUTS = 2000


def listed_blocks(found: Findings) -> list[Block]:
    return list(islice(found.contents.blocks.values(), MOST_INPUTS))


def descriptions(found: Findings) -> dict[str, str]:
    """The labels of the listed blocks, where they say more than the names."""
    contents, styles = found.contents, {}
    if isinstance(contents, Tree):
        styles = dict(contents.styles)
    elif isinstance(contents, Structure):
        places: list[Edge | Node] = [*contents.edges, *contents.nodes.values()]
        styles = {place.block: place.style for place in places if place.block and place.style}
    labels = {b.name: label_text(styles.get(b.name, {}).get("label", "")) for b in listed_blocks(found)}
    return {name: " ".join(text.split()) for name, text in labels.items() if text.strip() not in ("", name, "\\N")}


def inputs_section(found: Findings) -> Iterator[Item]:
    yield Heading("Inputs", key="inputs")
    blocks, labels = listed_blocks(found), descriptions(found)
    columns = {"Event" if found.tree else "Block": [block.name for block in blocks]}
    columns["Description"] = [labels.get(block.name, "") for block in blocks]
    columns["Failure data"] = [Block._of(b.name, b.life)._describe().removeprefix("life=") or "none" for b in blocks]
    columns["Units needed"] = [f"{block.need} of {block.units}" * (block.units > 1) for block in blocks]
    columns = {head: cells for head, cells in columns.items() if any(cells)}
    yield Table(list(columns), list(zip(*columns.values(), strict=True))) if blocks else Paragraph("There are none.")
    if (rest := len(found.contents.blocks) - len(blocks)) > 0:
        yield Paragraph(f"{rest:,} more are left out. The command rbd check lists them all.")
