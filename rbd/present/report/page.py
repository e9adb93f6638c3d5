"""A document as one HTML file, which loads nothing and runs only its own script."""

import base64
import hashlib
import html
import json
import re
from collections.abc import Iterable, Iterator
from importlib.resources import files
from typing import Any

from rbd.base.errors import printable
from rbd.present.documents.document import Bullets, Display, Document, Heading, Item, Paragraph, Picture, Table
from rbd.present.documents.mathml import element
from rbd.present.documents.notation import Box, lines

LINE = 80  # characters
_SCRIPTS = ("laws.js", "circuit.js", "charts.js", "page.js")
_WIDEST = 1250  # points; a wider drawing scrolls, and is not shrunk to fit
_LONG_WORD = re.compile(r"\S{25}")


def as_page(document: Document, live: dict[str, Any] | str | None = None) -> str:
    """`live` is the script's data, or the reason why there is none; or None, for a page that never has any."""
    footer = "".join(c if c.isalnum() or c in " .," else f"\\{ord(c):06x}" for c in document.footer)
    style = _asset("page.css") + f'@page {{ @bottom-left {{ content: "{footer}"; font: 8pt sans-serif; }} }}'
    script, mode = "", f"This page is static, because {live}."
    policy = f"default-src 'none'; img-src data:; style-src {_hash(style)}; base-uri 'none'; form-action 'none'"
    if isinstance(live, dict):
        code = "\n".join(['"use strict";', *map(_asset, _SCRIPTS)])
        data = json.dumps(live, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        script = f'<script type="application/json" id="data">{data}</script>\n<script>{code}</script>\n'
        policy += f"; script-src {_hash(code)}"
        mode = "This page is static, because its script is not running."
    body = "\n".join(_sections(document))
    headings = [item for item in document.items if isinstance(item, Heading) and item.level == 1 and item.key]
    links = " ".join(f'<a href="#{item.key}">{_text(item.text)}</a>' for item in headings)
    top = "" if live is None else f'<nav>{links}</nav>\n<p id="mode">{_text(mode)}</p>\n'
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{_text(document.title)}</title>
<link rel="icon" href="data:,">
<style>{style}</style>
</head>
<body>
<main>
<h1>{_text(document.title)}</h1>
{top}{body}
</main>
{script}</body>
</html>
"""


def as_fragment(items: Iterable[Item]) -> str:
    """For a notebook, whose MathJax would otherwise take a $ in a name for mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_block, items))}</div>'


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _hash(code: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()}'"


def _text(words: str) -> str:
    return html.escape(printable(words))


def _sections(document: Document) -> Iterator[str]:
    depth, key = 0, ""
    for item in document.items:
        if isinstance(item, Heading):
            tag, key = f"h{item.level + 1}", item.key
            named = f' id="{key}"' * bool(key)
            yield f"{'</section>' * (depth - item.level + 1)}<section{named}><{tag}>{_text(item.text)}</{tag}>"
            depth = item.level
        else:
            yield _figure(item, inline=key == "drawing") if isinstance(item, Picture) else _block(item)
    yield "</section>" * depth


def _block(item: Item) -> str:
    if isinstance(item, Paragraph):
        return f"<p>{_text(item.text)}</p>"
    if isinstance(item, Bullets):
        return f"<ul>{''.join(f'<li>{_text(text)}</li>' for text in item.texts)}</ul>"
    if isinstance(item, Display):
        rows = "".join(f"<div>{_math(line)}</div>" for line in lines(item.math, LINE))
        return f'<div class="display scroll">{rows}</div>'
    assert isinstance(item, Table)

    def row(tag: str, cells: Any) -> str:
        return f"<tr>{''.join(_cell(tag, x, figure=i >= len(cells) - item.figures) for i, x in enumerate(cells))}</tr>"

    body = "\n".join(row("td", cells) for cells in item.rows)
    return f'<div class="scroll"><table><thead>{row("th", item.header)}</thead><tbody>\n{body}</tbody></table></div>'


def _cell(tag: str, content: str | Box, *, figure: bool) -> str:
    if isinstance(content, Box):
        return f"<{tag}>{_math(content)}</{tag}>"
    kind = ' class="figure"' if figure else ' class="long"' if _LONG_WORD.search(content) else ""
    return f"<{tag}{kind}>{_text(content)}</{tag}>"


def _math(box: Box) -> str:
    return f'<math displaystyle="true">{element(box)}</math>'


def _figure(item: Picture, *, inline: bool) -> str:
    """The drawing is part of the page, so that its blocks take clicks. Any other picture is an image."""
    if item.render is None:
        return f"<p>{_text(f'{item.caption}: {item.words}')}</p>"
    svg = item.render("svg")
    if inline:
        text = svg[svg.index(b"<svg") :].decode()
        width = re.search(r'\bwidth="([0-9.]+)', text)
        shown = f'<div class="large">{text}</div>' if width and float(width[1]) > _WIDEST else text
    else:
        shown = f'<img alt="{_text(item.caption)}" src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">'
    caption = f"<figcaption>{_text(item.title)}</figcaption>"
    return (
        f'<figure class="numbered">{shown}{caption}</figure>' if item.number else f"<figure>{caption}{shown}</figure>"
    )
