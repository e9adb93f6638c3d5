"""What is asked of the Graphviz that pygraphviz carries, beside the picture itself."""

import contextlib
import io
import os
import re
import unicodedata
import warnings
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from rbd.base.errors import Error


@contextlib.contextmanager
def graph_of(text: str) -> Iterator[Any]:
    import pygraphviz

    # Graphviz remarks on fonts and colours, and pygraphviz on a layout of many nodes, though these have their places.
    with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore", RuntimeWarning)
        try:
            yield pygraphviz.AGraph(string=text)
        except (OSError, ValueError) as error:
            raise Error(f"Graphviz could not draw the model ({error}). Write the drawing as DOT instead.") from None


@contextlib.contextmanager
def hushed() -> Iterator[None]:
    """This build of sfdp writes to the process's own error stream that it cannot remove overlaps, even unasked."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # a process may have no such stream
            stack.callback(os.close, kept := os.dup(2))
            stack.callback(os.dup2, kept, 2)
            os.dup2(stack.enter_context(open(os.devnull, "wb")).fileno(), 2)
        yield


@lru_cache(maxsize=256)
def is_dark(colour: str, scheme: str) -> bool:
    """Whether white text is easier to read on it than black. Both are known to hold no quote."""
    with graph_of(f'graph {{ a [label="", style=filled, fillcolor="{colour}", colorscheme="{scheme}"] }}') as graph:
        fills = re.findall(r" C \d+ -#(\w+)", graph.draw(format="xdot", prog="dot").decode())
    red, green, blue, *rest = bytes.fromhex(fills[-1])
    light, opaque = (0.299 * red + 0.587 * green + 0.114 * blue) / 255, rest[0] / 255 if rest else 1
    return light * opaque + 1 - opaque < 0.45


def letters_without_font(text: str, font: str) -> list[str]:
    """Those that no installed font has. A PDF of them shows it, since its text then lacks them."""
    from pypdf import PdfReader

    letters = sorted({c for c in text if not c.isascii() and unicodedata.category(c)[0] in "LNS"} | {"a"})
    lines = "".join(f"{letter}\\n" for letter in letters[:500])
    with graph_of(f'graph {{ a [shape=plain, fontname="{font}", label="{lines}"] }}') as graph:
        pdf = graph.draw(format="pdf", prog="dot")
    found = unicodedata.normalize("NFKC", PdfReader(io.BytesIO(pdf)).pages[0].extract_text())
    return [letter for letter in letters[:500] if unicodedata.normalize("NFKC", letter) not in found]
