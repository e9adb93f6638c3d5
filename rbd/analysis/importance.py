"""Every block's importance, from one pass up the circuit and one down.

Q is linear in each block's q, and its slope is the Birnbaum importance. So the system's Q with the
block failed, and with it working, follow at once. Where that subtraction would lose digits, the
circuit is evaluated again with the block fixed.
"""

from dataclasses import dataclass

import numpy as np

from rbd.analysis.solution import Solution
from rbd.base.budget import within_budget
from rbd.base.errors import InputError, TooLargeError
from rbd.dependence.evaluation import Numbers
from rbd.laws.law import Array
from rbd.solver import kernel
from rbd.solver.circuit import Poll, Program

_CANCELLED = 1e-3  # of Q: a conditional result below it is found again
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


def block_chances(solution: Solution, time: float | None) -> Array:
    """[(P, Q), block] at one time, with the blocks in the program's order."""
    times = solution._times(time, needed=solution._numbers.timed)
    if times.ndim:
        raise InputError("Importance, cuts and paths are weighed at one time. Give one number.")
    with solution._working("finding the blocks' probabilities"):
        return solution._numbers.of_blocks(times.ravel())[:2, :, 0]


def importance(solution: Solution, time: float | None) -> dict[str, Importance]:
    """By block, the most critical first."""
    solution._require_exact()
    program, budget = solution._solved.program, solution._budget
    poll = budget.poll("finding the importances")
    chances = p, q = block_chances(solution, time)
    rows = np.arange(len(q), dtype=np.int64)
    halves = np.full_like(q, 0.5)
    try:
        slopes = program.circuit.gradient(
            rows, np.column_stack([p, halves]), np.column_stack([q, halves]), budget.memory, poll
        )
    except kernel.NoRoom:
        raise TooLargeError(
            "The model is too large for importance in the memory allowed. Its numbers are still exact."
        ) from None
    birnbaum, structural = slopes.reshape(-1, 2).T
    with within_budget("finding the importances"):
        total = program.evaluate(rows.tolist(), chances[:, :, None].copy(), poll)[0, 0, 1]
        failed, working = total + p * birnbaum, total - q * birnbaum
        for values, state in ((failed, (0, 1)), (working, (1, 0))):
            doubtful = np.flatnonzero(values < _CANCELLED * total)
            values[doubtful] = _with_fixed(program, chances, doubtful, state, poll)

    # A block that the circuit does not read has no effect.
    table = np.zeros((5, len(solution._blocks)))
    table[1:3] = total
    table[0] = _own_q(solution, time)
    table[:, program.blocks] = q, failed, working, birnbaum, structural
    q, failed, working, birnbaum, structural = table
    with np.errstate(all="ignore"):
        critical = np.where(birnbaum == 0, 0.0, q * birnbaum) / total
        columns = (
            np.array([birnbaum, critical, critical, q * failed / total, failed / total, total / working, structural])
            + 0.0
        )
    order = np.lexsort((-birnbaum, -np.nan_to_num(critical)))
    measures = columns.T.tolist()
    return {solution._blocks[i].name: Importance(*measures[i]) for i in order.tolist()}


def _own_q(solution: Solution, time: float | None) -> Array:
    """Each idle block's own unavailability, or nan where it has no number."""
    q = np.full(len(solution._blocks), np.nan)
    read = set(solution._solved.program.blocks)
    time = solution.model._structure.default_time if time is None else float(solution._times(time))
    idle = [
        i
        for i, block in enumerate(solution._blocks)
        if i not in read
        and block.life is not None
        and not block.life._parameters()
        and getattr(block.life, "_ready", True)
        and (time is not None or not block.life._timed)
    ]
    if idle:
        numbers = Numbers.for_blocks([solution._blocks[i] for i in idle])
        with solution._working("finding the importances"):
            q[idle] = numbers.at(np.array([time or 0.0]), lambda done: None)[:, 0, 1]
    return q


def _with_fixed(program: Program, chances: Array, blocks: np.ndarray, state: tuple[int, int], poll: Poll) -> Array:
    """The system's Q with each of these blocks, in turn, given this (P, Q)."""
    size = chances.shape[1]
    step = max(1, _MOST_CELLS // max(size, 1))
    results = [np.empty(0)]
    for first in range(0, len(blocks), step):
        some = blocks[first : first + step]
        table = np.repeat(chances[:, :, None], len(some), axis=2)
        table[:, some, np.arange(len(some))] = np.array(state)[:, None]
        poll(first / len(blocks))
        results.append(program.evaluate(range(size), table, poll)[0, :, 1])
    return np.concatenate(results)
