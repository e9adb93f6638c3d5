"""Documents as LaTeX. A fragment needs no package, apart from graphicx where it has pictures."""

import re
import unicodedata

from rbd.model.errors import printable
from rbd.present.document import Display, Document, Heading, Paragraph, Picture, Table
from rbd.present.notation import GREEK, Box

_SPECIAL = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''", "[": "{[}", "]": "{]}", "-": "-{}",
}  # fmt: skip
SIGNS = {
    "−": "-",
    "·": r"\cdot ",
    "×": r"\times ",
    "≤": r"\le ",
    "≥": r"\ge ",
    "∨": r"\lor ",
    "∧": r"\land ",
    "¬": r"\lnot ",
}
LETTERS = {letter: f"\\{name} " for name, letter in GREEK.items()} | {"Γ": r"\Gamma ", "π": r"\pi ", "∞": r"\infty "}
_ACCENTED = "àáâãäåçèéêëìíîïñòóôõöøùúûüýÿßÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝčćšžřěńśźżłőűğşČŠŽŁ"
_ROMAN = dict(
    zip(
        "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґў",
        "a b v g d e yo zh z i j k l m n o p r s t u f kh c ch sh shch '' y ' e yu ya i yi ye g w".split(),
        strict=True,
    )
)

# pdfLaTeX stops at a letter that its fonts lack, so each run of such letters comes with a stand-in.
_MACROS = r"""\providecommand\rbdother[2]{\ifdefined\Umathchar#1\else#2\fi}
\providecommand\rbdcyrillic[2]{\ifcsname T@T2A\endcsname{\fontencoding{T2A}\selectfont#1}\else\rbdother{#1}{#2}\fi}"""
_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{graphicx}
\ifdefined\Umathchar
  \usepackage{fontspec}
  \IfFontExistsTF{DejaVu Serif}{\setmainfont{DejaVu Serif}}{}
\else
  \IfFileExists{t2aenc.def}{\usepackage[T2A,OT1]{fontenc}}{}
\fi
\setlength\parindent{0pt}
\setlength\parskip{0.6ex}
\begin{document}"""


def text(words: str) -> str:
    def escaped(match: re.Match[str]) -> str:
        run = match[0]
        if run.isascii():
            pieces = ["``" if c == '"' and i == 0 < len(run) - 1 else _SPECIAL.get(c, c) for i, c in enumerate(run)]
            return r"\allowbreak{}".join(pieces) if len(run) > 30 else "".join(pieces)
        if all(c.lower() in _ROMAN for c in run):
            roman = "".join(_ROMAN[c] if c in _ROMAN else _ROMAN[c.lower()].title() for c in run)
            return rf"\rbdcyrillic{{{run}}}{{{roman}}}"
        return r"\allowbreak{}".join(c if c in _ACCENTED else rf"\rbdother{{{c}}}{{{_stand_in(c)}}}" for c in run)

    return re.sub(
        r"[!-~]+|[а-яА-ЯёЁіїєґўІЇЄҐЎ]{1,30}|[^ -~а-яА-Я]+", escaped, unicodedata.normalize("NFC", printable(words))
    )


def _stand_in(letter: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", letter) if not unicodedata.combining(c))
    return plain if plain.isascii() and plain.isalnum() else f"(U+{ord(letter):04X})"


def math(box: Box, *, for_web: bool = False) -> str:
    """Brackets are plain, so that TeX can break a line inside them; a broken product gets its sign.

    `for_web` is the dialect of MathJax."""
    parts = [math(part, for_web=for_web) for part in box.parts]
    if box.kind == "sign":
        return SIGNS.get(box.text, box.text) if box.text else r"\," if for_web else r"\,\*"
    if box.kind in ("name", "word") and (
        box.text in LETTERS or re.fullmatch("[A-Za-z]" * (box.kind == "name"), box.text)
    ):
        return LETTERS.get(box.text, box.text)
    if box.kind in ("name", "word"):
        return (
            r"\mathrm{{{}}}".format(box.text.replace("_", r"\_"))
            if for_web or box.text.isascii()
            else rf"\mbox{{\scriptsize {text(box.text)}}}"
        )
    if box.kind == "number":
        return box.text.replace("−", "-") if len(box.text) < 40 or for_web else r"\allowbreak ".join(box.text)
    patterns = {
        "brackets": "({})",
        "root": r"\sqrt{{{}}}",
        "sub": "{}_{{{}}}",
        "sup": "{}^{{{}}}",
        "fraction": r"\frac{{{}}}{{{}}}",
    }
    return patterns[box.kind].format(*parts) if box.kind in patterns else "".join(parts)


def _hanging(body: str) -> str:
    """A ragged paragraph, in which TeX breaks mathematics after a sign."""
    body = re.sub(r"(.{200,}?)(?<=[-+=])(?=[(a-z])", "\\1\n", body)  # TeX reads lines of limited length
    return rf"\par{{\raggedright\leftskip=4em\parindent=-2em\lineskiplimit=2pt\lineskip=3pt {body}\par}}"


def as_latex(document: Document, *, whole: bool) -> str:
    lines = []
    for index, item in enumerate(document.items):
        if isinstance(item, Heading):
            lines.append(rf"\subsection*{{\raggedright {text(item.text)}}}")
        elif isinstance(item, Paragraph):
            lines.append(rf"\par\medskip{{\raggedright {text(item.text)}\par}}")
        elif isinstance(item, Display):
            lines.append(r"\par\smallskip" + _hanging(rf"$\displaystyle {math(item.math)}$"))
        elif isinstance(item, Table):  # one paragraph a row, so that it breaks across lines and pages
            lines.append(rf"\par\medskip\noindent\emph{{{text(', '.join(item.header))}}}\nopagebreak")
            for first, *rest in ([text(c) if isinstance(c, str) else f"${math(c)}$" for c in row] for row in item.rows):
                lines.append(
                    rf"\par{{\raggedright\leftskip=4em\parindent=-2em {first}: {'; '.join(filter(None, rest))}\par}}"
                )
        elif isinstance(item, Picture) and index in document.files:
            lines.append(
                rf"\par\medskip{{\raggedright {text(item.caption)}:\par}}\nopagebreak"
                rf"{{\setbox0\hbox{{\includegraphics[scale=0.6]"
                rf"{{{document.files[index]}}}}}\centering"
                rf"\ifdim\wd0>\linewidth\resizebox{{\linewidth}}{{!}}{{\box0}}\else\leavevmode\box0\fi\par}}"
            )
        else:
            lines.append(rf"\par\medskip{{\raggedright {text(f'{item.caption}: {item.words}')}\par}}")
    if whole:
        lines = [rf"\section*{{\raggedright {text(document.title)}}}", *lines, r"\end{document}"]
    macros = [_MACROS] * any(r"\rbd" in line for line in lines)
    return "\n".join([f"% {printable(document.title)}", *[_PREAMBLE] * whole, *macros, *lines]) + "\n"
