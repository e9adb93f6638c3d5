"""An event tree, after IEC 62502: a heading over each column, success above failure, and a row for each sequence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from rbd.analysis.reducing import Way
from rbd.analysis.risk.outputs import Key, Outputs
from rbd.base.budget import Budget
from rbd.base.errors import InputError, TooLargeError
from rbd.base.numerals import outwards
from rbd.base.values import count_of
from rbd.laws.named import Fixed
from rbd.model.as_model import as_model
from rbd.model.block import service_of
from rbd.model.event_trees.graph import Limb, trunk_of
from rbd.model.event_trees.study import Study, spelt
from rbd.model.event_trees.walk import Path, value_now
from rbd.present.drawing import styles
from rbd.present.drawing.layout.joints import straight
from rbd.present.drawing.layout.scene import Look, Scene, Shape
from rbd.present.drawing.marks import Marks
from rbd.present.drawing.options import LIMIT, TEXTBOOK, Options
from rbd.present.drawing.rendering import Drawing
from rbd.present.drawing.sheets import sheet
from rbd.present.drawing.text import Line, label, size_of, wrapped

_ROW, _APART, _PAD, _INSET = 22.0, 30.0, 12.0, 6.0
_HEADING, _CELL = 76, 200  # the widths at which text is wrapped
_ROWS_ON_A_PAGE = 40
_GUIDE: Look = {"class": "guide", "color": "#d5dbe1", "penwidth": "0.5"}
_DOT: Look = {"class": "fork", "shape": "circle", "fillcolor": styles.INK}
_HEAVY: Look = {"color": "#b3261e", "penwidth": "2.2"}


def is_for_event_trees(study: Study, options: Options) -> bool:
    """What only a fault tree can show is drawn on the logic of the output."""
    of_gates = (options.top, options.depth, options.highlight_cut, options.highlight_path, study.focus.gate)
    return not study.only_gates and not options.importance and all(x is None for x in of_gates)


def event_tree_drawings(study: Study, options: Options) -> list[Drawing]:
    """All the trees on one sheet; or, with `pages`, each on its own pages."""
    if options.layout not in (None, TEXTBOOK):
        raise InputError("An event tree has only the textbook layout. Leave layout out, or draw a gate with --top.")
    chosen: set[object] = {(x.initiator, x.turns) for x in study.paths()} if study.focus.output else set()
    whole = replace(study, focus=study.focus._replace(sequence=None, end_state=None))
    paths: dict[str, list[Path]] = {}
    for path in whole.paths():
        paths.setdefault(str(path.initiator), []).append(path)
    paths = {name: own for name, own in paths.items() if not chosen or any((name, x.turns) in chosen for x in own)}
    limit = LIMIT if options.limit is None else count_of("limit", options.limit, 10**9)
    if (size := sum(map(len, paths.values())) // len(study.phases)) > limit:
        raise TooLargeError(
            f"The drawing would have {size:,} sequences, and the limit is {limit:,}. "
            f"Draw one tree with --initiator; or give --limit {size}."
        )
    marks = Marks()
    figures = _figures(whole, options, marks)
    marks.legend += [f"The heavy lines lead to the {study.focus.output}."] * bool(chosen)
    trees = [_Tree(whole, name, own, figures, chosen, data=options.data_labels) for name, own in paths.items()]
    if options.pages:
        scenes = [
            tree.scene(first, _ROWS_ON_A_PAGE) for tree in trees for first in range(0, len(tree.rows), _ROWS_ON_A_PAGE)
        ]
        return [
            sheet(x, study.style, marks, dots=False, page=f"page {i} of {len(scenes)}" if options.paper else None)
            for i, x in enumerate(scenes, 1)
        ]
    stacked, y = Scene(), 0.0
    for scene in (tree.scene(0, len(tree.rows)) for tree in trees):
        stacked.put(scene, 0, y)
        y += scene.below + _APART
    return [sheet(stacked.flattened(), study.style, marks, dots=False)]


def _figures(study: Study, options: Options, marks: Marks) -> dict[Key, str]:
    """Of each path. They are left out, with a note, if there are none to be had and none were asked for."""
    try:
        outputs = Outputs(
            as_model(study), Way(times=study.finite_times(options.time)), Budget(options.budget), by_path=True
        )
        total = outputs.summed(options.time)
        bounds = {key: total(terms, frequency=True).tolist() for key, terms in outputs.terms.items()}
    except InputError as error:
        if options.results or options.time is not None:
            raise
        marks.notes.append(f"The drawing has no frequencies. {error}")
        return {}
    marks.exact = outputs.exact
    if outputs.timed:
        marks.legend.append(f"At the time {float(outputs.times(options.time)):g} {study.time_unit}.")
    marks.legend += [note for note in outputs.notes if note.startswith("The figures are")]
    return {
        key: _scientific(lower) if lower == upper else " to ".join(outwards(lower, upper, 3))
        for key, (lower, upper) in bounds.items()
    }


def _scientific(value: float) -> str:
    return f"{value:.3e}".replace("e+", "e") if value else "0"


class _Tree:
    def __init__(
        self,
        study: Study,
        initiator: str,
        paths: list[Path],
        figures: dict[Key, str],
        chosen: set[object],
        *,
        data: bool,
    ) -> None:
        self.study, self.initiator, self.data = study, initiator, data
        self.trunk = trunk_of(paths)
        self.rows = [limb for limb in _below(self.trunk) if limb.path]
        self.row_of = {limb: i for i, limb in enumerate(self.rows)}
        self.heavy = {x for x in self.rows if x.path and (initiator, x.path.turns) in chosen}
        self.columns = _columns(study, paths)
        frequency, labels = study.frequency(initiator), study.layer.labels
        self.start = [] if frequency is None or not data else [Line(f"{spelt(frequency)} per {study.period}", 8)]
        ends = [x.path for x in self.rows if x.path]
        table = {
            "Sequence": [labels.get(("sequence", x.sequence), x.sequence) for x in ends],
            "End state": [
                ", ".join(
                    labels.get(("consequence-group", own), own) for own in study.end_states_of(initiator, x.sequence)
                )
                for x in ends
            ],
            "Probability" if frequency is None else f"Frequency per {study.period}": [
                figures.get(Key.of_path(x), "") for x in ends
            ],
        }
        self.table = [[_one_line(text) for text in cells] for cells in table.values() if any(cells)]
        self.heads = [self._heading(initiator, labels.get(("initiating-event", initiator)))]
        self.heads += [self._heading(x[1], self._label(*x)) for x in self.columns]
        self.heads += [wrapped(head, _HEADING, 9, bold=True) for head, cells in table.items() if any(cells)]
        under: list[list[Line]] = [list(self.start), *([] for _ in self.columns), *self.table]
        for limb in _below(self.trunk):
            under[self.columns[limb.turn[:2]] if limb.turn else 0].append(Line(self._words(limb) + "  ", 8))
        self.edges = list(
            accumulate(
                (max(size_of(a)[0], size_of(b)[0], 32) + _PAD for a, b in zip(self.heads, under, strict=True)),
                initial=0.0,
            )
        )

    def _label(self, tree: str, event: str) -> str | None:
        own = self.study.layer.labels.get(("functional-event", tree, event))
        return own or styles.own_label(self.study.styles.get(event, {}), event)

    @staticmethod
    def _heading(name: str, described: str | None) -> list[Line]:
        if described in (None, name):
            return wrapped(name, _HEADING, 9, bold=True)
        return wrapped(str(described), _HEADING, 9, bold=True) + wrapped(name, _HEADING, 8)

    def _words(self, limb: Limb) -> str:
        """A probability is shown only where it is the branch's own. That of a gate depends on what went before."""
        numbers = [spelt(x) if value_now(x) is None else f"{value_now(x):.4g}" for x in limb.factors]
        if len(limb.formulas) == 1 and (block := self.study.walked.tree.blocks.get(limb.formulas[0].name)):
            grouped = any(block.name in cause.members for cause in self.study.causes)
            plain = block.units == 1 and service_of(block).plain and not block.parameters and not grouped
            if isinstance(block.life, Fixed) and plain and not limb.formulas[0].negated:
                numbers.append(f"{float(block.life.chances()[1]):.4g}")  # type: ignore[arg-type]
        return _one_line(" ".join([limb.turn.state if limb.turn else "", " × ".join(numbers) * self.data]).strip()).text

    def scene(self, first: int, most: int) -> Scene:
        """So many rows from this one on, with the branches that lead to them."""
        scene, edges, last = Scene(), self.edges, min(first + most, len(self.rows))
        height = max(size_of(lines)[1] for lines in self.heads) + 10
        for left, right, lines in zip(edges, edges[1:], self.heads, strict=False):
            look = {"class": "heading", "fillcolor": styles.TINT, "label": label(lines)}
            scene.shapes.append(Shape(right - left, height, look, (left + right) / 2, height / 2))
        end, top = edges[len(self.columns) + 1], height + _ROW
        level: dict[Limb, float] = {}
        heavy = set(self.heavy)
        for limb in reversed(list(_below(self.trunk))):
            x = edges[self.columns[limb.turn[:2]]] + _INSET if limb.turn else _INSET
            own = [(y, level[y]) for y in limb.limbs.values() if y in level]
            stops = [(edges[self.columns[y.turn[:2]]] + _INSET, at, y in heavy) for y, at in own if y.turn]
            if limb.path and first <= (row := self.row_of[limb]) < last:
                stops.append((end - _INSET, y := top + (row - first) * _ROW, limb in heavy))
                for left, cells in zip(edges[len(self.columns) + 1 :], self.table, strict=False):
                    _put(scene, cells[row]._replace(bold=False), left + _INSET, y, limb in self.heavy)
            if not stops:
                continue
            if len(stops) == 1 and own:  # a fork with one branch
                scene.shapes.append(Shape(3, 3, _DOT, *stops[0][:2]))
            heights, fork = [at for _, at, _ in stops], min(at for at, _, _ in stops)
            level[limb] = y = (min(heights) + max(heights)) / 2
            heavy |= {limb} if any(lit for _, _, lit in stops) else set()
            scene.wire((x, y), (fork, y), look=_HEAVY if limb in heavy else {})
            for stop, at, lit in sorted(stops, key=lambda x: x[2]):
                scene.wire((fork, y), (fork, at), (stop, at), look=_HEAVY if lit else {})
            if words := self._words(limb):
                _put(scene, Line(words, 8), x + 3, y - 7, False)
        for line in self.start:
            _put(scene, line, _INSET, level[self.trunk] + 8, False)
        scene.below = top + (last - first - 0.5) * _ROW
        guides = [straight((x, height), (x, scene.below)) for x in edges[1 : len(self.columns) + 2]]
        scene.shapes += [Shape(0, 0, {}, strokes=guides, pen=_GUIDE), Shape(0, 0, {}, 0, scene.below)]
        return scene


def _put(scene: Scene, line: Line, left: float, y: float, lit: bool) -> None:
    if line.text:
        words = styles.words([line], {"fontcolor": _HEAVY["color"]} if lit else {}, flush_left=True)
        scene.shapes.append(words.moved(left + words.width / 2, y))


def _one_line(text: str) -> Line:
    first, *rest = wrapped(text, _CELL, 9) or [Line("", 9)]
    return first._replace(text=first.text + "…" * bool(rest))


def _below(trunk: Limb) -> Iterator[Limb]:
    stack = [trunk]
    while stack:
        yield (limb := stack.pop())
        stack += reversed(limb.limbs.values())


def _columns(study: Study, paths: Sequence[Path]) -> dict[tuple[str, str], int]:
    """Those that are asked, from 1 on. A tree that is linked to comes after all that lead to it."""
    depth: dict[str, int] = {}
    orders = {tuple(dict.fromkeys(turn.tree for turn in path.turns)): None for path in paths}
    for _ in range(len({tree for order in orders for tree in order})):
        for order in orders:
            for earlier, tree in zip((None, *order), order, strict=False):
                depth[tree] = max(depth.get(tree, 0), depth[earlier] + 1 if earlier else 0)
    asked = {turn[:2] for path in paths for turn in path.turns}
    columns = [(x, event) for x in sorted(depth, key=depth.__getitem__) for event in study.layer.trees[x].events]
    return {column: i for i, column in enumerate((x for x in columns if x in asked), 1)}
