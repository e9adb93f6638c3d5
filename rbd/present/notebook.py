"""How a model and a solution show in a notebook. Whatever would be slow or long is left out."""

from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.base.errors import Error
from rbd.model.as_model import AnyModel
from rbd.present.documents.document import Bullets, Item, Paragraph, Table, between, figure
from rbd.present.drawing import picture
from rbd.present.plots.figures import axis_label, is_timed, probabilities
from rbd.present.report.findings import life_figures, steady_figures
from rbd.present.report.mathematics import formula
from rbd.present.report.page import LINE, as_fragment

_LONGEST, _SECONDS = 800, 2.0  # characters of a formula; for the life figures


def model_as_svg(model: AnyModel) -> str | None:
    """None if it is too large, so that the notebook shows its summary."""
    try:
        return picture(model, "svg").decode()
    except Error:
        return None


def solution_as_html(solution: Solution) -> str:
    how = f"exact, by {solution.method}" if solution.exact else "NOT EXACT, but within certain bounds"
    items: list[Item] = [Paragraph(f"Solution for {solution._summary()}: {how}.")]
    items += formula(solution, LINE, _LONGEST)
    notes, rows = list(solution.notes), []
    try:
        unit, time = solution.model.time_unit, solution.model._structure.default_time
        if not (timed := is_timed(solution)) or time is not None:
            for what in probabilities([solution]):
                bounds = getattr(solution, f"{what}_bounds")(time)
                rows.append([axis_label(what, unit, time if timed else None), between(*bounds)])
        if timed and solution.exact and solution._repaired:
            rows += [[axis_label(what, unit), figure(value)] for what, value in steady_figures(solution).items()]
        if solution._ageing is not None:
            lives = life_figures(solution, Budget(_SECONDS))
            rows += [[name, f"{between(*bounds)} {unit}"] for name, bounds in lives.items()]
    except Error as error:
        notes.append(str(error))
    items += [Table(["Figure", "Value"], rows, 1)] * bool(rows) + [Bullets(notes)] * bool(notes)
    return as_fragment(items)
