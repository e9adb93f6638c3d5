"""A formula and its legend as a Word file, with native equations that can be edited."""

import io
from html import escape
from typing import Any

import docx
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Cm

from rbd.model.errors import printable
from rbd.present.document import Display, Document, Table
from rbd.present.notation import Box, lines

LINE = 76  # characters; not every reader of Word files breaks an equation itself
_SLOTS = {
    "sub": ("sSub", "e", "sub"),
    "sup": ("sSup", "e", "sup"),
    "fraction": ("f", "num", "den"),
    "brackets": ("d", "e"),
}


def _office_math(box: Box) -> str:
    parts = [_office_math(part) for part in box.parts]
    if box.kind in _SLOTS:
        outer, *slots = _SLOTS[box.kind]
        return (
            f"<m:{outer}>{''.join(f'<m:{s}>{part}</m:{s}>' for s, part in zip(slots, parts, strict=True))}</m:{outer}>"
        )
    if box.kind == "root":
        return f'<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/><m:e>{parts[0]}</m:e></m:rad>'
    if box.kind == "row" or not box.text:
        return "".join(parts)
    return f"<m:r>{'<m:rPr><m:nor/></m:rPr>' * (box.kind == 'word')}<m:t>{escape(box.text)}</m:t></m:r>"


def _add_math(paragraph: Any, box: Box) -> None:
    # A line that goes on from the last begins with a sign, which needs something before it.
    lead = '<m:r><m:rPr><m:nor/></m:rPr><m:t xml:space="preserve"> </m:t></m:r>' * (
        box.kind == "row" and box.parts[0].kind == "sign"
    )
    paragraph._p.append(parse_xml(f"<m:oMath {nsdecls('m')}>{lead}{_office_math(box)}</m:oMath>"))


def as_word(document: Document) -> bytes:
    file = docx.Document()
    file.core_properties.author = file.core_properties.comments = ""
    file.sections[0].left_margin = file.sections[0].right_margin = Cm(2.5)
    file.add_heading(printable(document.title), 2)
    for item in document.items:
        if isinstance(item, Display):
            for i, line in enumerate(lines(item.math, LINE)):
                paragraph = file.add_paragraph(" ")  # with text beside it, an equation is not centred
                paragraph.paragraph_format.left_indent = Cm(bool(i))
                _add_math(paragraph, line)
        elif isinstance(item, Table):
            table = file.add_table(0, len(item.header), style="Table Grid")
            for row in (item.header, *item.rows):
                for cell, content in zip(table.add_row().cells, row, strict=True):
                    cell.text = " " if isinstance(content, Box) else printable(content)
                    if isinstance(content, Box):
                        _add_math(cell.paragraphs[0], content)
    file.save(buffer := io.BytesIO())
    return buffer.getvalue()
