"""Writes a solution's formula, with its legend, as text, LaTeX or Python."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rbd.analysis.solution import Solution
from rbd.formats.files import PathLike, choose_format, protect_inputs, write_whole
from rbd.model.block import Block
from rbd.model.common_cause import Share
from rbd.model.errors import InputError, printable, quoted
from rbd.model.values import Expr

FORMATS = {".txt": "text", ".tex": "latex", ".py": "python"}
FORMS = ("auto", "nested", "equations")
_READABLE = 400  # blocks written in one expression


@dataclass(frozen=True)
class Sheet:
    """What every format shows."""

    heading: str
    equations: Sequence[tuple[Expr, Expr]]
    legend: dict[Expr, Block]


def export(solution: Solution, path: PathLike | None, format: str | None, *, of: str, in_time: bool, form: str) -> str:
    chosen = choose_format(path, format, FORMATS, "text")
    protect_inputs(path, solution.model._structure.files)
    if form not in FORMS:
        raise InputError(f"There is no form {quoted(form)}. Use auto, nested or equations.")
    if chosen == "python":
        from rbd.present.python_module import python_module

        if of == "mttf":
            raise InputError("The Python module gives reliability and unreliability. Export the MTTF as text or LaTeX.")
        solution._terms(of)
        text = python_module(solution, in_time=in_time, heading=solution._summary())
    else:
        text = _WRITERS[chosen](sheet(solution, of=of, in_time=in_time, form=form))
    if path is not None:
        write_whole(path, text)
    return text


def sheet(solution: Solution, *, of: str, in_time: bool, form: str) -> Sheet:
    import sympy

    t = sympy.Symbol("t") if in_time else None
    if of == "mttf" or form == "equations" or (form == "auto" and not _readable(solution, of)):
        equations = [equation.args for equation in solution.equations(t, of=of)]
    else:
        equations = [(sympy.Symbol("Q" if of.startswith("un") else "P"), solution.formula(t, of=of))]
    if in_time and of != "mttf":
        equations[-1] = sympy.Function(equations[-1][0].name)(t), equations[-1][1]
    blocks = {block.name: block for block in solution._blocks}
    return Sheet(solution._summary(), equations, {s: blocks[name] for s, name in solution.legend(t, of=of).items()})


def _readable(solution: Solution, of: str) -> bool:
    written, depth = solution._terms(of).extent()
    return written <= _READABLE and depth <= 20


def meaning(block: Block) -> str:
    name = printable(block.name)
    name = f"one of the {block.units} units of {name}" if block.units > 1 else name
    return f"{name} ({block.life._share:.6g} of a member's failures)" if isinstance(block.life, Share) else name


def _text(sheet: Sheet) -> str:
    from rbd.present.printing import Order, TextPrinter

    show = TextPrinter(Order(sheet.legend)).doprint
    lines = [f"{show(name)} = {show(value)}" for name, value in sheet.equations]
    width = max((len(symbol.name) for symbol in sheet.legend), default=0)
    legend = [f"#   {symbol.name:<{width}}  {meaning(block)}" for symbol, block in sheet.legend.items()]
    return "\n".join([*lines, "", f"# {sheet.heading}", *legend]) + "\n"


def _latex(sheet: Sheet) -> str:
    from rbd.present.printing import Order, TexPrinter, latex_text

    show = TexPrinter(Order(sheet.legend)).doprint
    lines = [f"% {sheet.heading}"]
    lines += [rf"\[ {show(name)} = {show(value)} \]" for name, value in sheet.equations]
    if sheet.legend:
        lines += [r"\begin{itemize}"]
        lines += [rf"  \item ${show(symbol)}$: {latex_text(meaning(block))}" for symbol, block in sheet.legend.items()]
        lines += [r"\end{itemize}"]
    return "\n".join(lines) + "\n"


_WRITERS: dict[str, Callable[[Sheet], str]] = {"text": _text, "latex": _latex}
