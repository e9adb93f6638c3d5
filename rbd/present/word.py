"""Documents as Word files, with native equations that can be edited."""

import io
from html import escape
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Cm, Emu, Pt

from rbd.model.errors import printable
from rbd.present.document import Bullets, Display, Document, Heading, Paragraph, Picture, Table
from rbd.present.notation import Box, lines

LINE = 76  # characters; not every reader of Word files breaks an equation itself
_TABLE_LINE = 86  # digits that fit between the margins
_PAGE, _MARGIN = (Cm(21), Cm(29.7)), Cm(2.5)
_WIDTH, _TALLEST = _PAGE[0] - 2 * _MARGIN, Cm(20)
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


def _add_table(file: Any, item: Table) -> None:
    table = file.add_table(0, len(item.header), style="Table Grid")
    table.autofit = False
    for column, width in zip(table.columns, item.widths(_TABLE_LINE), strict=True):
        column.width = Emu(int(_WIDTH * (width + 2.5) / _TABLE_LINE))
    for number, contents in enumerate((item.header, *item.rows)):
        row = table.add_row()
        for tag in ("cantSplit", "tblHeader")[: 2 - bool(number)]:
            row._tr.get_or_add_trPr().append(parse_xml(f"<w:{tag} {nsdecls('w')}/>"))
        for i, (cell, content) in enumerate(zip(row.cells, contents, strict=True)):
            paragraph = cell.paragraphs[0]
            run = paragraph.add_run(" " if isinstance(content, Box) else printable(content))
            if isinstance(content, Box):
                _add_math(paragraph, content)
            if i >= len(contents) - item.figures:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if not number:
                run.italic = paragraph.paragraph_format.keep_with_next = True
    file.add_paragraph().paragraph_format.space_after = 0


def _add_picture(file: Any, item: Picture) -> None:
    if item.render is None:
        file.add_paragraph(printable(f"{item.caption}: {item.words}"))
        return
    file.add_paragraph(printable(f"{item.caption}:")).paragraph_format.keep_with_next = True
    paragraph = file.add_paragraph()
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    shape = paragraph.add_run().add_picture(io.BytesIO(item.render("png")))
    scale = min(item.scale, _WIDTH / shape.width, _TALLEST / shape.height)
    shape.width, shape.height = int(scale * shape.width), int(scale * shape.height)
    shape._inline.docPr.set("descr", printable(item.caption))


def _add_page_numbers(section: Any) -> None:
    paragraph = section.footer.paragraphs[0]
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph._p.append(parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))


def as_word(document: Document, *, whole: bool = False) -> bytes:
    """What is not `whole` is meant to be pasted into another document, and has a smaller title."""
    file: Any = docx.Document()
    file.core_properties.author = file.core_properties.comments = ""
    file.core_properties.title = printable(document.title)[:255]
    file.styles["Normal"].font.size = Pt(10)
    section = file.sections[0]
    section.page_width, section.page_height = _PAGE
    section.left_margin = section.right_margin = _MARGIN
    file.add_heading(printable(document.title), 0 if whole else 2)
    if whole:
        _add_page_numbers(section)
    for item in document.items:
        if isinstance(item, Heading):
            file.add_heading(printable(item.text), item.level)
        elif isinstance(item, Paragraph):
            file.add_paragraph(printable(item.text))
        elif isinstance(item, Bullets):
            for text in item.texts:
                file.add_paragraph(printable(text), style="List Bullet")
        elif isinstance(item, Display):
            for i, line in enumerate(lines(item.math, LINE)):
                paragraph = file.add_paragraph(" ")  # with text beside it, an equation is not centred
                paragraph.paragraph_format.left_indent = Cm(bool(i))
                _add_math(paragraph, line)
        elif isinstance(item, Table):
            _add_table(file, item)
        else:
            _add_picture(file, item)
    file.save(buffer := io.BytesIO())
    return buffer.getvalue()
