"""`rbd solve` for event trees and alignments, and its table of gates."""

from functools import partial

from rbd.analysis.gates import gate_table
from rbd.analysis.reducing import Way
from rbd.analysis.requirements import parts_of
from rbd.analysis.risk.answer import answer_of
from rbd.analysis.risk.outputs import Outputs
from rbd.base.result import Data, figures_of
from rbd.cli import options, output
from rbd.cli.output import Answer, between
from rbd.cli.subject import Subject
from rbd.model.contents import Contents
from rbd.model.event_trees.study import Study, spelt


def solve(subject: Subject, time: list[str] | None, method: str, require: list[str] | None) -> Answer:
    times = subject.times(time)
    for text in require or ():  # a slip in one is told before the work
        parts_of(text)
    outputs = Outputs(subject.whole, Way(method, times=times), subject.budget)
    data = answer_of(outputs, times or None, require)
    return Answer(data, partial(_print, data), subject.whole, output.headline(subject.whole), outputs.exact)


def of_gates(subject: Subject, time: list[str] | None, top: str | None, require: list[str] | None) -> Answer:
    options.refuse("with --gates", {"--require": require})
    data = figures_of(gate_table(subject.whole, subject.times(time) or None, top, subject.budget))
    return Answer(data, partial(_print, data), subject.whole, output.headline(subject.whole, top), data["exact"])


def _print(answer: Data) -> None:
    if not answer["exact"]:
        print("NOT EXACT: where there are bounds, the true value lies within them.")
    elif answer["numerical_error"]:
        print("Numerical, to the digits that the notes give.")
    else:
        print(f"Exact{', with success branches negated and nothing truncated' * bool(answer.get('sequences'))}.")
    for key in ("sequences", "end_states", "gates", "alignments"):
        output.print_rows([_shown(row, answer.get("frequency_unit")) for row in answer.get(key, ())])


def _shown(row: Data, unit: str | None) -> Data:
    texts = {key: row.get(key) for key in ("phase", "initiating_event", "sequence", "end_state", "gate")}
    figures = {
        head: between(bounds) if (bounds := row.get(f"{key}_bounds")) else row.get(key)
        for key, head in (("probability", "probability"), ("frequency", f"frequency {unit}"))
    }
    return texts | {"time_fraction": row.get("time_fraction"), "time": row["time"]} | figures


def initiators_of(contents: Contents) -> list[Data]:
    """For `rbd check`."""
    if not isinstance(contents, Study):
        return []
    return [
        {
            "initiator": name,
            "event_tree": start.tree,
            "frequency": None if own is None else f"{spelt(own)} per {contents.period}",
        }
        for name, start in contents.layer.initiators.items()
        for own in [contents.frequency(name)]
    ]
