"""Writes a solution's formula, with its legend, in each format."""

from typing import Any

from rbd.analysis.figures import Figure
from rbd.analysis.solution.formulas import formula_of, letter_of, mean_life, require_laws, with_formula
from rbd.analysis.solution.solution import view_of
from rbd.analysis.solution.view import View
from rbd.base.budget import interrupted
from rbd.base.errors import InputError, printable, quoted
from rbd.base.values import Expr
from rbd.formats.paths import PathLike, choose_format, protect_inputs, write_whole
from rbd.laws.combined import Share
from rbd.model.block import Block

FORMATS = {
    ".txt": "text",
    ".tex": "latex",
    ".mml": "mathml",
    ".md": "markdown",
    ".docx": "word",
    ".py": "python",
    ".xlsx": "excel",
}
BINARY = ("word", "excel")
FORMS = ("auto", "nested", "expanded", "equations")
Equations = list[tuple[Expr, Expr]]


def export(
    solution: Any,
    path: PathLike | None = None,
    *,
    format: str | None = None,
    of: str = "reliability",
    in_time: bool = False,
    form: str = "auto",
    document: bool = False,
) -> Any:
    """Writes a formula with its legend, and returns the text; for Word and Excel, the bytes.

    Parameters
    ----------
    solution : Solution, or a model to solve
    path : path, optional
    format : {"text", "latex", "mathml", "markdown", "word", "python", "excel"}, optional
        By default the one that the suffix stands for: .txt, .tex, .mml, .md, .docx, .py or .xlsx.
    of : str
        As for `Solution.formula`. The Python module and the workbook always hold a pair.
    in_time : bool
        Put in the blocks' laws, to give P(t).
    form : {"auto", "nested", "expanded", "equations"}
        "auto" gives one nested expression while that is readable, and otherwise named equations.
    document : bool
        For LaTeX: a whole document, and not a fragment.
    """
    view, chosen = view_of(solution), choose_format(path, format, FORMATS, "text")
    protect_inputs(path, view.contents.files)
    if form not in FORMS:
        raise InputError(f"There is no form {quoted(form)}. Use auto, nested, expanded or equations.")
    with interrupted("writing the formula"):
        content = _content(view, chosen, with_formula(of), in_time, form, document)
    if path is not None:
        write_whole(path, content)
    return content


def _content(view: View, chosen: str, figure: Figure, in_time: bool, form: str, document: bool) -> str | bytes:
    if chosen not in ("python", "excel"):
        equations, legend = equations_of(view, figure, in_time, form)
        if chosen == "text":
            return _text(view.summary(), equations, legend)
        return _typeset(view.summary(), equations, legend, chosen, narrow=form != "nested", whole=document)
    if in_time or chosen == "excel":
        require_laws(view)
    if figure.side is None or form == "expanded":
        raise InputError(
            f"The {chosen} export gives P and Q, nested so that they keep their digits. Use another format."
        )
    if chosen == "python":
        from rbd.present.exports.python_module import python_module

        return python_module(view if in_time else view.spelt, in_time=in_time)
    from rbd.present.exports.workbook import workbook

    return workbook(view)


def equations_of(view: View, figure: Figure, in_time: bool, form: str) -> tuple[Equations, dict[Expr, Block]]:
    import sympy

    if figure.side is None:
        return [(sympy.Symbol(figure.words), mean_life(view))], {}
    formula = formula_of(view, t := sympy.Symbol("t") if in_time else None, figure)
    if form == "equations" or (form == "auto" and not formula.is_readable()):
        equations = [equation.args for equation in formula.equations()]
    else:
        equations = [
            (sympy.Symbol(letter_of(view, figure)), formula.expanded() if form == "expanded" else formula.nested())
        ]
    if in_time and figure.timed:
        equations[-1] = sympy.Function(equations[-1][0].name)(t), equations[-1][1]
    return equations, formula.legend()


def meaning(block: Block) -> str:
    name = printable(block.name)
    name = f"one of the {block.units} units of {name}" if block.units > 1 else name
    return f"{name} ({block.life.share:.6g} of a member's failures)" if isinstance(block.life, Share) else name


def _text(title: str, equations: Equations, legend: dict[Expr, Block]) -> str:
    from rbd.present.documents.sympy_order import Order, TextPrinter

    show = TextPrinter(Order(legend)).doprint
    lines = [f"{show(name)} = {show(value)}" for name, value in equations]
    width = max((len(symbol.name) for symbol in legend), default=0)
    rows = [f"#   {symbol.name:<{width}}  {meaning(block)}" for symbol, block in legend.items()]
    return "\n".join([*lines, "", f"# {title}", *rows]) + "\n"


def _typeset(
    title: str, equations: Equations, legend: dict[Expr, Block], format: str, *, narrow: bool, whole: bool
) -> str | bytes:
    from rbd.present.documents import latex, markdown, mathml
    from rbd.present.documents.document import Display, Document, Item, Table
    from rbd.present.documents.notation import Typesetter, narrowed

    setter = Typesetter(legend)

    def document(line: float | None) -> Document:
        """TeX breaks a line anywhere. For the others, a bracket that is wider than a line gets a name."""
        shown = narrowed(equations, setter, line - 10) if line and narrow else equations
        items: list[Item] = [Display(setter.equation(*sides)) for sides in shown]
        rows = [(setter.set(symbol), meaning(block)) for symbol, block in legend.items()]
        return Document(title, [*items, Table(["symbol", "block"], rows)] if rows else items)

    if format == "word":
        from rbd.present.documents import word

        return word.as_word(document(word.LINE))
    if format == "latex":
        return latex.as_latex(document(None), whole=whole)
    return (
        markdown.as_markdown(document(markdown.LINE))
        if format == "markdown"
        else mathml.as_mathml(document(mathml.LINE))
    )
