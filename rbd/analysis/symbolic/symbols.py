"""Plain, distinct identifiers for blocks, whatever their names."""

import re
import unicodedata
from collections.abc import Collection, Sequence

from rbd.base.names import Names
from rbd.model.block import Block


def identifiers(blocks: Sequence[Block], parameters: Collection[str]) -> list[str]:
    """What follows `p_` or `q_` for each block. A name that is fit for that already is kept."""
    wanted = [_plain(block.name) for block in blocks]
    # A block without data keeps its symbol in P(t), where it must not pass for a parameter.
    clashing = {name[2:] for name in parameters if name[:2] in ("p_", "q_")}
    kept = [
        text == block.name and not (block.life is None and text in clashing)
        for block, text in zip(blocks, wanted, strict=True)
    ]
    names = Names([*clashing, *(text for text, keep in zip(wanted, kept, strict=True) if keep)], "{}_{}")
    return [text if keep else names.unique(text) for text, keep in zip(wanted, kept, strict=True)]


def _plain(name: str) -> str:
    text = unicodedata.normalize("NFKC", name)  # as Python does with identifiers
    if f"p_{text}".isidentifier():
        return text
    text = "".join(c if f"p_{c}".isidentifier() else "_" for c in text)
    return re.sub("_+", "_", text).strip("_") or "block"
