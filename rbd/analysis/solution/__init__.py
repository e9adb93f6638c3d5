"""A solved model, and everything that can be asked of it."""

from rbd.analysis.solution.formulas import Formulas
from rbd.analysis.solution.life import LifeFigures
from rbd.analysis.solution.repair import RepairFigures


class Solution(LifeFigures, RepairFigures, Formulas):
    """What `rbd.solve` returns.

    A `time` is a number or an array, in the unit of the model's data, and the answer has its
    shape. A model of fixed probabilities needs none.

    Attributes
    ----------
    model : Diagram or FaultTree
    top : str or None
        The gate of a fault tree that was solved.
    exact : bool
        False if the budget ran out. Only the bounds can then be asked for, and all else raises
        `BudgetError`.
    method : str
        The strongest that was needed: "convolution", "factoring" or "kernel"; "logic" or
        "enumeration", if asked for; or "bounds".
    notes : tuple of str
        What a reader of the answer should know about the model.
    """

    def __repr__(self) -> str:
        return f"<Solution for {self._summary()}: {f'exact, by {self.method}' if self.exact else 'bounds only'}>"

    def _repr_html_(self) -> str:
        from rbd.present.notebook import solution_as_html

        return solution_as_html(self)
