"""A formula and its legend as one element of presentation MathML."""

from html import escape

from rbd.base.errors import printable
from rbd.present.documents.document import Display, Document, Paragraph, Table
from rbd.present.documents.notation import Box, lines, sign

LINE = 80  # characters
_NAMESPACE = "http://www.w3.org/1998/Math/MathML"
_TAGS = {
    "name": "mi",
    "number": "mn",
    "sign": "mo",
    "row": "mrow",
    "group": "mrow",
    "root": "msqrt",
    "sub": "msub",
    "sup": "msup",
    "fraction": "mfrac",
}


def element(box: Box) -> str:
    parts = [element(part) for part in box.parts]
    inner = escape(box.text) + "".join(parts)
    if box.kind == "phrase":
        return f"<mtext>{inner.replace(' ', '&#xA0;')}</mtext>"
    if box.kind == "sum":
        return f"<mrow><munderover><mo>∑</mo>{parts[0]}{parts[1]}</munderover>{parts[2]}</mrow>"
    if box.kind == "binomial":
        return f'<mrow><mo>(</mo><mfrac linethickness="0">{inner}</mfrac><mo>)</mo></mrow>'
    if box.kind == "cases":
        rows = (f"<mtr><mtd>{x}</mtd><mtd>{when}</mtd></mtr>" for x, when in zip(parts[::2], parts[1::2], strict=True))
        return f'<mrow><mo>{{</mo><mtable columnalign="left" displaystyle="true">{"".join(rows)}</mtable></mrow>'
    if box == sign("/"):
        return '<mo lspace="0" rspace="0" stretchy="false">/</mo>'
    if box.kind == "word":
        return f'<mi mathvariant="normal">{inner}</mi>'
    if box.kind == "brackets":
        tag = "<mo>" if box.is_tall() else '<mo stretchy="false">'
        return f"<mrow>{tag}(</mo>{inner}{tag})</mo></mrow>"
    return f"<{_TAGS[box.kind]}>{inner or '&#x2062;'}</{_TAGS[box.kind]}>"  # an invisible times


def as_mathml(document: Document) -> str:
    rows = []
    for item in document.items:
        if isinstance(item, Display):
            rows += [
                f'<mspace width="{2 * bool(i)}em"/>{element(line)}' for i, line in enumerate(lines(item.math, LINE))
            ]
        elif isinstance(item, Paragraph):
            rows.append(f"<mtext>{escape(printable(item.text))}</mtext>")
        elif isinstance(item, Table):
            cells = (
                [element(c) if isinstance(c, Box) else f"<mtext>: {escape(printable(c))}</mtext>" for c in row]
                for row in item.rows
            )
            rows += map("".join, cells)
    body = "".join(f"<mtr><mtd>{row}</mtd></mtr>\n" for row in rows)
    return f'<math xmlns="{_NAMESPACE}" display="block"><mtable columnalign="left">\n{body}</mtable></math>\n'
