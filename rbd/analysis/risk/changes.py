"""What a comparison needs of a model with event trees: its own inputs, and each of its figures."""

from collections.abc import Sequence
from typing import Any

from rbd.analysis.risk.answer import answer_of
from rbd.analysis.risk.outputs import Outputs
from rbd.model.event_trees.study import Study, spelt


def layer_inputs(study: Study) -> dict[str, dict[str, str]]:
    """By part, all that bears on the answer beside the fault trees."""
    found: dict[str, dict[str, str]] = {}
    for name in study.layer.initiators:
        found[f"initiator {name}"] = {"frequency": "none" if (own := study.frequency(name)) is None else spelt(own)}
    for during, phase in study.phases.items():
        found |= {f"phase {during}": {"time fraction": spelt(phase.fraction)}} if phase else {}
    paths: dict[tuple[str | None, str], list[str]] = {}
    for path in study.paths():
        said = [*("not " * x.negated + x.name for x in path.formulas), *map(spelt, path.factors)]
        paths.setdefault((path.initiator, path.sequence), []).append(" and ".join(said) or "always")
    for (initiator, name), own_paths in paths.items():
        if initiator is not None:
            ends = ", ".join(study.end_states_of(initiator, name)) or "none"
            found[f"sequence {name} after {initiator}"] = {"paths": "; ".join(sorted(own_paths)), "end state": ends}
    return found


def figures_by_output(outputs: Outputs, times: Sequence[float]) -> tuple[dict[tuple[str, str, Any], Any], list[str]]:
    """Each value, or pair of bounds, by output, figure and time; and the notes."""
    answer, found = answer_of(outputs, list(times) or None), {}
    for row in (*answer["end_states"], *answer["sequences"], *answer["gates"]):
        if "sequence" in row:
            name = f"sequence {row['sequence']} after {row['initiating_event']}"
        else:
            name = row.get("gate") or f"end state {row['end_state']}"
        figure = "probability" if row.get("frequency") is row.get("frequency_bounds") is None else "frequency"
        found[name, figure, row["time"]] = row[f"{figure}_bounds"] or row[figure]
    return found, answer["notes"]
