"""Writes a solution's formula, with its legend, in each format."""

from rbd.analysis.solution import Solution
from rbd.base.budget import interrupted
from rbd.base.errors import InputError, did_you_mean, listed, printable, quoted
from rbd.base.values import Expr
from rbd.formats.paths import PathLike, choose_format, protect_inputs, write_whole
from rbd.model.block import Block
from rbd.model.common_cause import Share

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
FIGURES = (
    *("reliability", "unreliability", "availability", "unavailability"),
    *("steady_availability", "steady_unavailability", "mttf"),
)
_READABLE = 150  # blocks written in one expression

Equations = list[tuple[Expr, Expr]]


def export(
    solution: Solution,
    path: PathLike | None,
    format: str | None,
    *,
    of: str = "reliability",
    in_time: bool = False,
    form: str = "auto",
    document: bool = False,
) -> str | bytes:
    chosen = choose_format(path, format, FORMATS, "text")
    protect_inputs(path, solution.model._structure.files)
    if form not in FORMS:
        raise InputError(f"There is no form {quoted(form)}. Use auto, nested, expanded or equations.")
    of = str(of).strip().lower().replace("-", "_")
    if of not in FIGURES:
        raise InputError(
            f"There is no formula of {quoted(of)}.{did_you_mean(of, FIGURES)} Use one of {listed(FIGURES, most=20)}."
        )
    with interrupted("writing the formula"):
        content = _content(solution, chosen, of, in_time, form, document)
    if path is not None:
        write_whole(path, content)
    return content


def _content(solution: Solution, chosen: str, of: str, in_time: bool, form: str, document: bool) -> str | bytes:
    content: str | bytes
    if chosen in ("python", "excel"):
        if in_time or chosen == "excel":
            solution._require_laws()
        if of == "mttf" or form == "expanded":
            raise InputError(
                f"The {chosen} export gives P and Q, nested so that they keep their digits. Use another format."
            )
        if chosen == "python":
            from rbd.present.exports.python_module import python_module

            content = python_module(solution, in_time=in_time, heading=solution._summary())
        else:
            from rbd.present.exports.workbook import workbook

            content = workbook(solution)
    else:
        equations, legend = equations_of(solution, of, in_time, form)
        if chosen == "text":
            content = _text(solution._summary(), equations, legend)
        else:
            content = _typeset(solution._summary(), equations, legend, chosen, narrow=form != "nested", whole=document)
    return content


def equations_of(solution: Solution, of: str, in_time: bool, form: str) -> tuple[Equations, dict[Expr, Block]]:
    import sympy

    t = sympy.Symbol("t") if in_time else None
    if of == "steady_unavailability":
        t, of, in_time = sympy.oo, "unavailability", False
    whole = sympy.Symbol(solution._letter(of))
    if of == "mttf" or form == "equations" or (form == "auto" and not _readable(solution, of)):
        equations = [equation.args for equation in solution.equations(t, of=of)]
    else:
        equations = [(whole, solution._formula(t, of).expanded() if form == "expanded" else solution.formula(t, of=of))]
    if in_time and of not in ("mttf", "steady_availability"):
        equations[-1] = sympy.Function(equations[-1][0].name)(t), equations[-1][1]
    written = solution._life if in_time and of.endswith("reliability") else solution  # which may join blocks
    blocks = {block.name: block for block in written._blocks}
    return equations, {symbol: blocks[name] for symbol, name in solution.legend(t, of=of).items()}


def _readable(solution: Solution, of: str) -> bool:
    written, depth = solution._terms(of).extent()
    return written <= _READABLE and depth <= 20


def meaning(block: Block) -> str:
    name = printable(block.name)
    name = f"one of the {block.units} units of {name}" if block.units > 1 else name
    return f"{name} ({block.life._share:.6g} of a member's failures)" if isinstance(block.life, Share) else name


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
