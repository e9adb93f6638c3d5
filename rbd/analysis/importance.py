"""Every block's importance, from one pass up the circuit and one down.

Q is linear in each block's q, and its slope is the Birnbaum importance. So the system's Q with the
block failed, and with it working, follow at once. Where that subtraction would lose digits, the
circuit is evaluated again with the block fixed. For a block that depends on others, it is evaluated
with their joint distribution given that block's state.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from rbd.analysis.notes import missing_numbers
from rbd.analysis.results import OfModel, beside
from rbd.analysis.solution.solution import view_of
from rbd.analysis.solution.view import View
from rbd.base.arrays import Array
from rbd.base.budget import pulse
from rbd.base.errors import BudgetError, InputError, TooLargeError, names
from rbd.base.result import Data
from rbd.dependence.derived_laws import NoMethod
from rbd.dependence.evaluation import Numbers
from rbd.dependence.systems import Tie
from rbd.laws.law import is_timed
from rbd.model.as_model import AnyModel
from rbd.model.coupling import merged_sets
from rbd.solver import kernel
from rbd.solver.circuit import Program
from rbd.solver.read_once import given_each, groups_of

_CANCELLED = 1e-3  # of Q: a conditional result below it is found again
_FEW = 16  # such results, up to which each gets a pass of its own
_STATES = (1.0, 0.0), (0.0, 1.0)
_UNFOLDED = 10.0  # seconds
_MOST_CELLS = 2**22


@dataclass(frozen=True, slots=True)
class Importance:
    """One block's measures. Q is the system's unavailability, Q1 the same with the block failed,
    Q0 with it working, and q is the block's own. A ratio of 0 to 0 is nan.
    """

    birnbaum: float
    """Q1 - Q0."""
    criticality: float
    """q (Q1 - Q0) / Q."""
    fussell_vesely: float
    """(Q - Q0) / Q, which for independent blocks equals the criticality."""
    diagnostic: float
    """q Q1 / Q: the chance that the block has failed, given that the system has."""
    raw: float
    """Q1 / Q, the risk achievement worth."""
    rrw: float
    """Q / Q0, the risk reduction worth."""
    structural: float
    """The Birnbaum importance when every block works with 1/2."""


class Importances(dict[str, Importance], OfModel):
    """A dict by block, with the most critical first, that is also a result."""

    model: AnyModel
    top: str | None
    time: float | None
    unavailability: float
    notes: tuple[str, ...]
    chances: dict[str, float]  # each block's own q

    def _figures(self, limit: int | None = None) -> Data:
        blocks = {name: asdict(measures) for name, measures in islice(self.items(), limit)}
        return {
            "results": [{"time": self.time, "top": self.top, "unavailability": self.unavailability, "blocks": blocks}]
        }


class Measure(NamedTuple):
    short: str
    label: str


MEASURES = {
    "birnbaum": Measure("Birnbaum", "Birnbaum importance"),
    "criticality": Measure("criticality", "Criticality"),
    "fussell_vesely": Measure("Fussell-Vesely", "Fussell-Vesely importance"),
    "diagnostic": Measure("diagnostic", "Diagnostic importance"),
    "raw": Measure("RAW", "Risk achievement worth"),
    "rrw": Measure("RRW", "Risk reduction worth"),
    "structural": Measure("structural", "Structural importance"),
}


def one_time(view: View, time: Any) -> float:
    if (times := view.times(time)).ndim:
        raise InputError("Importance, cuts and paths are weighed at one time. Give one number.")
    return float(times)


def block_chances(view: View, time: float) -> Array:
    """[(P, Q), block], with the blocks in the program's order."""
    with view.working("finding the blocks' probabilities"):
        return view.numbers.of_blocks(np.array([time]))[:2, :, 0]


def importance(model: Any, time: Any = None, *, top: str | None = None) -> Importances:
    """Every block's measures of importance at one time, by name, with the most critical first.

    `model` may be a `Solution`, which is then not solved again. For a block that depends on others, Q1 and Q0 are
    the system's unavailability given that the block is seen to be down, and up.
    """
    view = view_of(model, top)
    view.require_exact()
    at, structure = one_time(view, time), view.structure
    with view.working("finding the importances"):
        table, total = _as_if_independent(view, at)
        shown, notes = _by_conditioning(view, at, table)
    structural = _structural(structure, len(view.blocks), notes)
    q, failed, working, birnbaum = table
    with np.errstate(all="ignore"):
        critical = np.where((birnbaum == 0) | (q == 0), 0.0, q * birnbaum) / total
        columns = [birnbaum, critical, critical, q * failed / total, failed / total, total / working, structural]
    order = [i for i in np.lexsort((-np.nan_to_num(birnbaum), -np.nan_to_num(critical))).tolist() if i in shown]
    measures, labels = (np.array(columns) + 0.0).T.tolist(), [view.blocks[i].name for i in order]
    return beside(
        Importances(zip(labels, (Importance(*measures[i]) for i in order), strict=True)),
        model=view.model,
        top=view.top,
        time=view.contents.default_time if time is None else at,
        unavailability=float(total),
        notes=(*view.notes, *notes),
        chances=dict(zip(labels, q[order].tolist(), strict=True)),
    )


def _structural(structure: View, size: int, notes: list[str]) -> Array:
    """A module that was solved with its flags folded in must be solved without, for this alone."""
    program, found = structure.solved.program, np.zeros(size)
    halves = np.full((len(program.blocks), 1), 0.5)
    folded = any(isinstance(part, kernel.Flagged) for part in structure.solved.circuit.parts)
    try:
        with structure.working("finding the importances", min(_UNFOLDED, structure.budget.seconds) if folded else None):
            found[program.blocks] = _slopes(structure, halves, halves)
    except (BudgetError, TooLargeError):
        if not folded:
            raise
        found[program.blocks] = np.nan
        notes.append(
            "The structural importance is left out: without its events of probability 0 or 1 the tree is hard."
        )
    return found


def _slopes(view: View, p: Array, q: Array) -> Array:
    rows = np.arange(len(q), dtype=np.int64)
    try:
        return view.solved.program.circuit.gradient(rows, p, q, view.budget.memory, pulse).ravel()
    except kernel.NoRoom:
        raise TooLargeError(
            "The model is too large for importance in the memory allowed. Its numbers are still exact."
        ) from None


def _as_if_independent(view: View, time: float) -> tuple[Array, float]:
    """[(q, Q1, Q0, Birnbaum), block], and Q. A block that the circuit does not read has no effect."""
    program, chances = view.solved.program, block_chances(view, time)
    (p, q), total = chances, _downs(program, chances, [{}])[0]
    birnbaum = _slopes(view, p[:, None].copy(), q[:, None].copy())
    failed, working = total + p * birnbaum, total - q * birnbaum
    doubtful = np.array([working, failed]) < _CANCELLED * total
    if doubtful.sum() > _FEW:
        for row, pair in _by_groups(view, chances, doubtful.any(axis=0)):
            (working[row], failed[row]), doubtful[:, row] = pair, False
    for values, rows, state in zip((working, failed), map(np.flatnonzero, doubtful), _STATES, strict=True):
        values[rows] = _downs(program, chances, [{row: state} for row in rows.tolist()])
    table = np.repeat([[np.nan], [total], [total], [0.0]], len(view.blocks), axis=1)
    table[:, program.blocks] = q, failed, working, birnbaum
    if idle := [i for i in sorted(set(range(len(view.blocks))) - set(program.blocks)) if _has_number(view, i, time)]:
        table[0, idle] = Numbers.for_blocks([view.blocks[i] for i in idle]).at(np.array([time]), pulse)[:, 0, 1]
    return table, total


def _by_groups(view: View, chances: Array, doubtful: Any) -> Iterator[tuple[int, Array]]:
    """Q0 and Q1 for the rows of wide groups, such as an AND of many events, from two passes for each group."""
    circuit, program = view.solved.circuit, view.solved.program
    row_of = {number: row for row, number in enumerate(program.blocks)}
    for nodes in groups_of(circuit, view.solved.root):
        if doubtful[[row_of[circuit.gates[x].number] for x in nodes if not circuit.gates[x].inputs]].sum() > 2:
            own = circuit.program(nodes)
            rows = [row_of[number] for number in own.blocks]
            values = own.evaluate(rows, chances[:, :, None].copy(), pulse)[:, 0, :2]
            ends = _downs(program, chances, [dict.fromkeys(rows, state) for state in _STATES])
            found = given_each(circuit, nodes, dict(zip(nodes, values, strict=True)), ends)
            yield from ((row_of[number], pair) for number, pair in found.items())


def _has_number(view: View, number: int, time: float) -> bool:
    life = view.blocks[number].life
    ready = life is not None and not life.parameters and getattr(life, "ready", True)
    return ready and bool(time or view.numbers.timed or not is_timed(life))


def _by_conditioning(view: View, time: float, table: Array) -> tuple[set[int], list[str]]:
    """Fills in the blocks that depend on each other. Returns the blocks to show, and notes."""
    program, ties, variables = view.solved.program, view.system.ties, view.systems.variables
    shown, row_of, notes = set(range(len(variables))), {number: row for row, number in enumerate(program.blocks)}, []
    home = {n: min(one) for one in merged_sets(set(tie.selector.numbers) for tie in ties.values()) for n in one}
    processes: dict[int, dict[int, Tie]] = {}
    for number in ties.keys() & row_of.keys():
        processes.setdefault(home[ties[number].selector.numbers[0]], {})[number] = ties[number]
    numbers: list[int] = []
    cases: list[dict[int, tuple[float, float]]] = []
    for own in processes.values():
        members = sorted({n for tie in own.values() for n in tie.selector.numbers})
        if len(members) == 1:
            continue
        if (found := _given_each(view, own, members, time)) is None:
            table[:, [n for n in members if n not in own]] = np.nan
            shown |= {number for number, tie in own.items() if tie.selector.among is None}
            notes.append(
                f"The joint distribution of {names(variables[n].name for n in members)} is not solved, so they are "
                "ranked only as one."
            )
            continue
        table[0, members], given = found
        numbers += members
        cases += [{row_of[number]: pair for number, pair in case.items()} for case in given]
    if numbers:
        failed, working = _downs(program, block_chances(view, time), cases).reshape(-1, 2).T
        failed[table[0, numbers] == 0], working[table[0, numbers] == 1] = np.nan, np.nan
        table[1:, numbers] = failed, working, failed - working
        notes.append("A block that depends on others is ranked by what its being down, or up, says of the system.")
    return shown, notes


def _given_each(
    view: View, ties: dict[int, Tie], members: list[int], time: float
) -> tuple[list[float], list[dict[int, tuple[float, float]]]] | None:
    """Each member's own q; and P and Q of each of these blocks of the circuit, given that it is down and then up."""
    cases: list[dict[int, tuple[float, float]]] = [{} for _ in range(2 * len(members))]
    masses = []
    for number, (selector, find) in ties.items():
        if list(selector.numbers) != members or missing_numbers(
            view.contents, [view.systems.variables[n] for n in members]
        ):
            return None
        try:
            if (joint := find()) is None:
                return None
            holds = joint.holds(selector.node)
            weights = [joint.with_known(time, [(n, works)]) for n in members for works in (False, True)]
        except (TooLargeError, NoMethod):
            return None
        masses = [float(weight.sum()) for weight in weights]
        for case, weight, mass in zip(cases, weights, masses, strict=True):
            case[number] = (float(weight @ holds) / mass, float(weight @ (1 - holds)) / mass) if mass else (0.5, 0.5)
    return [q / (q + p) for q, p in zip(masses[::2], masses[1::2], strict=True)], cases


def _downs(program: Program, chances: Array, cases: Sequence[Mapping[int, tuple[float, float]]]) -> Array:
    """The system's Q in each case, which gives some rows of the chances another (P, Q)."""
    size = chances.shape[1]
    step, results = max(1, _MOST_CELLS // max(size, 1)), [np.empty(0)]
    for first in range(0, len(cases), step):
        table = np.repeat(chances[:, :, None], len(some := cases[first : first + step]), axis=2)
        for column, case in enumerate(some):
            for row, pair in case.items():
                table[:, row, column] = pair
        pulse(first / len(cases))
        results.append(program.evaluate(range(size), table, pulse)[0, :, 1])
    return np.concatenate(results)
