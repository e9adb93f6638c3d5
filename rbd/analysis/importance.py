"""Every block's importance, from one pass up the circuit and one down.

Q is linear in each block's q, and its slope is the Birnbaum importance. So the system's Q with the
block failed, and with it working, follow at once. Where that subtraction would lose digits, the
circuit is evaluated again with the block fixed. For a block that depends on others, it is evaluated
with their joint distribution given that block's state.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import islice
from math import nan
from typing import Any, NamedTuple

import numpy as np

from rbd.analysis.by_cuts import measures_by_cuts
from rbd.analysis.groups import groups_in, held_together, ratios
from rbd.analysis.notes import missing_numbers
from rbd.analysis.over_a_span import NO_MEAN, mean_of, snapshot
from rbd.analysis.reducing import Way
from rbd.analysis.results import OfModel, beside
from rbd.analysis.risk.outputs import Parts
from rbd.analysis.solution.solution import event_trees_in, view_of, with_model
from rbd.analysis.solution.view import View
from rbd.base.arrays import Array
from rbd.base.budget import Budget, pulse
from rbd.base.errors import BudgetError, InputError, TooLargeError, names
from rbd.base.result import Data
from rbd.dependence.derived_laws import NoMethod
from rbd.dependence.evaluation import Numbers
from rbd.dependence.joint import Asked, Joint
from rbd.dependence.systems import Tie
from rbd.laws.law import is_timed
from rbd.model.as_model import AnyModel, contents_of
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
    fussell_vesely_cuts: float | None = None
    """With `by_cuts`: the chance that a minimal cut with this block has failed, given that the system has."""
    cut_share: float | None = None
    """With `by_cuts`: the sum of the probabilities of those cuts, over that of all cuts."""


class Importances(dict[str, Importance], OfModel):
    """A dict by block, with the most critical first, that is also a result."""

    model: AnyModel
    top: str | None
    time: float | None
    mean: bool
    unavailability: float
    notes: tuple[str, ...]
    chances: dict[str, float]  # each block's own q
    groups: dict[str, Importance]  # those that were asked for, each with all its members failed and working
    frequency: float | None  # of a sequence or an end state, whose measures are then those of the frequency

    def _figures(self, limit: int | None = None) -> Data:
        blocks, groups = (
            {name: {key: x for key, x in asdict(measures).items() if x is not None} for name, measures in own}
            for own in (islice(self.items(), limit), self.groups.items())
        )
        result = {
            "time": self.time,
            "top": self.top,
            "mean": self.mean,
            "unavailability": self.unavailability,
            "blocks": blocks,
        }
        return {"results": [result | {"frequency": self.frequency, "groups": groups}]}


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


def importance(
    model: Any,
    time: Any = None,
    *,
    mean: bool = False,
    top: str | None = None,
    sequence: str | None = None,
    end_state: str | None = None,
    groups: Any = (),
    by_cuts: bool = False,
) -> Importances:
    """Every block's measures of importance at one time, by name, with the most critical first.

    `model` may be a `Solution`, which is then not solved again. For a block that depends on others, Q1 and Q0 are
    the system's unavailability given that the block is seen to be down, and up.

    Parameters
    ----------
    mean : bool
        Take each of Q, Q1, Q0, q Q1 and q Q0 as its mean from 0 to the time, as befits a tested system.
    top, sequence, end_state
        As for `solve`. For a sequence or an end state, Q is its frequency.
    groups : dict, or names of common-cause groups
        From names to blocks; or to None, for the common-cause group of that name. The result's `groups` has their
        measures, with all the members failed and with all working.
    by_cuts : bool
        Also find the measures that need the minimal cuts.
    """
    model = with_model(model)
    trees = event_trees_in(model, top, sequence, end_state)
    return ranked(
        Parts(trees, Budget(None), Way()) if trees else view_of(model, top), time, groups, by_cuts=by_cuts, mean=mean
    )


def ranked(
    subject: View | Parts, time: Any, groups: Any = (), *, by_cuts: bool = False, mean: bool = False
) -> Importances:
    if mean and (groups or by_cuts or not isinstance(subject, View)):
        raise InputError(NO_MEAN)
    if isinstance(subject, View):
        found, views, weights, origins = _of_one(subject, time, mean=mean), [subject], [1.0], dict[str, str]()
        total, at = found.unavailability, one_time(subject, time)
    else:
        views, origins, at = subject.views, dict(subject.study.walked.origins), float(subject.time(time))
        weights = subject.weighed(time, subject.weights.figure(subject.terms))
        found, total = _of_sum(subject, weights, time)
    members = groups_in(groups, contents_of(found.model))
    for name, (failed, working) in held_together(members, views, weights, origins, at).items():
        found.groups[name] = Importance(*ratios(total, failed, working, failed - working, total - working), nan)
    if by_cuts:
        shares, notes = measures_by_cuts(views, weights, origins, at, total)
        for name, own in found.items():
            union, share = shares.get(name, (0.0, 0.0))
            found[name] = replace(own, fussell_vesely_cuts=union, cut_share=share)
        found.notes += tuple(notes)
    return found


def _of_sum(parts: Parts, weights: list[float], time: Any) -> tuple[Importances, float]:
    """Each of Q, Q1 and Q0 is the weighted sum of those of the terms."""
    at, origins = float(parts.time(time)), parts.study.walked.origins
    each = {id(view): _of_one(view, at) for view in {id(x): x for x in parts.views}.values()}
    terms = [each[id(view)] for view in parts.views]
    own = [{origins.get(name, name): name for name in term} for term in terms]
    chances = {name: term.chances[x] for term, named in zip(terms, own, strict=True) for name, x in named.items()}
    total, measures = sum(w * term.unavailability for w, term in zip(weights, terms, strict=True)), {}
    for name, q in chances.items():
        sums = np.zeros(5)
        for weight, term, named in zip(weights, terms, own, strict=True):
            whole = term.unavailability
            if name not in named or not (x := term[named[name]]).birnbaum:
                sums += weight * np.array([whole, whole, 0, 0, q * whole])
                continue
            slope, chance = x.birnbaum, term.chances[named[name]]
            failed, working = (x.raw * whole, whole / x.rrw) if whole else ((1 - chance) * slope, -chance * slope)
            sums += weight * np.array([failed, working, slope, chance * slope, chance * failed])
        measures[name] = Importance(*ratios(total, *sums), nan if terms[1:] else terms[0][own[0][name]].structural)
    order = sorted(
        measures, key=lambda name: [-np.nan_to_num(x) for x in (measures[name].criticality, measures[name].birnbaum)]
    )
    given = zip(parts.weighed(time, "probability"), terms, strict=True)
    more = [note for view, term in zip(parts.views, terms, strict=True) for note in term.notes[len(view.notes) :]]
    found = beside(
        Importances((name, measures[name]) for name in order),
        model=parts.model,
        top=parts.name,
        mean=False,
        time=None if time is None else at,
        unavailability=sum(w * x.unavailability for w, x in given)
        if len({x.initiator for x in parts.terms}) == 1
        else nan,
        frequency=total if parts.weights.have_frequencies(parts.terms) else None,
        notes=tuple(dict.fromkeys([*parts.notes, *more])),
        chances=chances,
        groups={},
    )
    return found, total


def _of_one(view: View, time: Any, *, mean: bool = False) -> Importances:
    view.require_exact()
    at, structure = one_time(view, time), view.structure
    with view.working("finding the importances"):
        table, total = _as_if_independent(view, at)
        shown, notes = _by_conditioning(view, at, table)
    structural = _structural(structure, len(view.blocks), notes)
    q, failed, working, birnbaum = table
    with_it, lost = q * failed, np.where((birnbaum == 0) | (q == 0), 0.0, q * birnbaum)
    if mean:
        total, (q, failed, working, with_it, without) = _means(view, at, table)
        birnbaum, lost = failed - working, np.where(failed == working, 0.0, with_it - without)
    with np.errstate(all="ignore"):
        critical = lost / total
        columns = [birnbaum, critical, critical, with_it / total, failed / total, total / working, structural]
    order = [i for i in np.lexsort((-np.nan_to_num(birnbaum), -np.nan_to_num(critical))).tolist() if i in shown]
    measures, labels = (np.array(columns) + 0.0).T.tolist(), [view.blocks[i].name for i in order]
    return beside(
        Importances(zip(labels, (Importance(*measures[i]) for i in order), strict=True)),
        model=view.model,
        top=view.top,
        time=view.contents.default_time if time is None else at,
        mean=mean,
        unavailability=float(total),
        notes=(*view.notes, *notes, *(() if mean else snapshot(view))),
        chances=dict(zip(labels, q[order].tolist(), strict=True)),
        groups={},
        frequency=None,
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


def _processes(view: View) -> list[tuple[dict[int, Tie], list[int]]]:
    """Of several variables: the blocks of the circuit that stand for each, and those variables."""
    ties = view.system.ties
    home = {n: min(one) for one in merged_sets(set(tie.selector.numbers) for tie in ties.values()) for n in one}
    processes: dict[int, dict[int, Tie]] = {}
    for number in ties.keys() & set(view.solved.program.blocks):
        processes.setdefault(home[ties[number].selector.numbers[0]], {})[number] = ties[number]
    found = ((own, sorted({n for tie in own.values() for n in tie.selector.numbers})) for own in processes.values())
    return [(own, members) for own, members in found if len(members) > 1]


def _means(view: View, span: float, table: Array) -> tuple[float, Array]:
    """That of Q; and [(q, Q1, Q0, q Q1, q Q0), block]. What the `table` of one time lacks has no mean either."""
    program, size = view.solved.program, len(view.blocks)
    rows = range(len(program.blocks))
    row_of = dict(zip(program.blocks, rows, strict=True))
    tied = [(own, members) for own, members in _processes(view) if _given_each(view, own, members, span)]
    taken = {*program.blocks, *(n for _, members in tied for n in members)}
    idle = [n for n in range(size) if n not in taken and not np.isnan(table[0, n])]
    others = Numbers.for_blocks([view.blocks[n] for n in idle]) if idle else None

    def down(chances: Array, changed: Mapping[int, Any]) -> Array:
        chances = chances.copy() if changed else chances
        for row, pair in changed.items():
            chances[:, row] = pair
        return program.evaluate(rows, chances, pulse)[0, :, 1]

    def curves(times: Array) -> Array:
        p, q = chances = view.numbers.of_blocks(times)[:2]
        total, slopes = down(chances, {}), _slopes(view, p.copy(), q.copy()).reshape(p.shape)
        found = np.array([np.zeros((size, len(times))), *[np.tile(total, (size, 1))] * 2])
        found[:, program.blocks] = q, total + p * slopes, total - q * slopes
        for side, state in ((1, [[0.0], [1.0]]), (2, [[1.0], [0.0]])):
            doubtful = found[side, program.blocks] < _CANCELLED * total
            for row in np.flatnonzero(doubtful.any(axis=1)).tolist():
                found[side, program.blocks[row], doubtful[row]] = down(chances[:, :, doubtful[row]], {row: state})
        found[0, idle] = others.at(times, pulse)[:, :, 1] if others else 0
        for own, members in tied:
            given = {
                number: _given_in_time(find(), selector.node, members, times)
                for number, (selector, find) in own.items()
            }
            for i, member in enumerate(members):
                cases = ({row_of[n]: x[i, side] for n, (_, x) in given.items()} for side in range(2))
                found[:, member] = next(iter(given.values()))[0][i], *(down(chances, case) for case in cases)
        return np.vstack([total, *found, *(found[0] * found[1:])])

    total, *rest = mean_of(view, curves, span, 8 * size)
    means = np.reshape(rest, (5, size))
    unranked = [
        n for own, members in _processes(view) for n in members if np.isnan(table[1, n]) and (own, members) not in tied
    ]
    means[:, unranked] = np.nan
    for _, members in tied:
        means[1, [n for n in members if means[0, n] == 0]] = np.nan
    means[np.ix_([0, 3], [n for n in range(size) if n not in taken and n not in idle])] = np.nan
    return float(total), means


def _given_in_time(joint: Joint | None, node: int, members: list[int], times: Array) -> tuple[Array, Array]:
    """[member, time]: its q. And [member, (down, up), (P, Q), time]: those of the node, given the member's state."""
    assert joint is not None
    holds = joint.holds(node)
    asked: list[Asked] = [([(n, works)], x) for n in members for works in (False, True) for x in (holds, 1 - holds)]
    both = joint.in_time(np.maximum(times, 1e-30 * times.max()), asked).reshape(len(members), 2, 2, -1)
    mass = both.sum(axis=2, keepdims=True)
    return mass[:, 0, 0], np.divide(both, mass, out=np.full_like(both, 0.5), where=mass > 0)


def _by_conditioning(view: View, time: float, table: Array) -> tuple[set[int], list[str]]:
    """Fills in the blocks that depend on each other. Returns the blocks to show, and notes."""
    program, variables = view.solved.program, view.systems.variables
    shown, row_of, notes = set(range(len(variables))), {number: row for row, number in enumerate(program.blocks)}, []
    numbers: list[int] = []
    cases: list[dict[int, tuple[float, float]]] = []
    for own, members in _processes(view):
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
