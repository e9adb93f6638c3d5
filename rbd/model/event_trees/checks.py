"""What must hold of the whole of an event-tree layer before it is walked."""

from collections.abc import Iterable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

from rbd.base.errors import InputError, located, quoted
from rbd.model.event_trees.layer import (
    Branch,
    Chart,
    Collect,
    Factor,
    Instruction,
    Instructions,
    Layer,
    Split,
    Use,
    branches_of,
    flattened,
)


def in_order(uses: Mapping[str, list[Use]], what: str, remedy: str) -> list[str]:
    """Each after those that it uses. Refuses a loop."""
    try:
        return list(TopologicalSorter({name: [x.name for x in own] for name, own in uses.items()}).static_order())
    except CycleError as error:
        loop = error.args[1][::-1]
        where = next(x.where for x in uses[loop[-2]] if x.name == loop[-1])
        shown = " -> ".join(map(quoted, loop if len(loop) < 30 else [*loop[:20], "...", *loop[-5:]]))
        raise InputError(located(where, f"the {what} form a loop: {shown}. {remedy}")) from None


def _uses(things: Iterable[object], kind: str) -> list[Use]:
    return [x for x in things if isinstance(x, Use) and x.kind == kind]


def check_layer(layer: Layer) -> None:
    """For one in which every name is defined."""
    rules: dict[str, list[Instruction]] = {}

    def reached(instructions: Instructions) -> list[Instruction]:
        """Each link, and one of each other kind, through any rules."""
        own = list(flattened(instructions))
        own += [y for x in _uses(own, "rule") for y in rules[x.name]]
        return list({x if isinstance(x, Use) and x.kind != "rule" else type(x): x for x in own}.values())

    calls = {name: _uses(flattened(own), "rule") for name, own in layer.rules.items()}
    for name in in_order(calls, "rules", "Take out one of these calls."):
        rules[name] = reached(layer.rules[name])
    held: dict[str, list[Instruction]] = {}
    outside = [phase.instructions for phases in layer.alignments.values() for phase in phases.values()]
    for name, chart in layer.trees.items():
        _check_order(chart)
        branches = list(branches_of(chart))
        outside += [branch.instructions for branch in branches]
        ends = [layer.sequences[x.name] for x in _uses((branch.end for branch in branches), "sequence")]
        held[name] = [x for own in (*(branch.instructions for branch in branches), *ends) for x in reached(own)]
    for link in (x for own in outside for x in _uses(reached(own), "event-tree")):
        message = f"the link to {quoted(link.name)} is used outside a sequence. Move it into a <define-sequence>."
        raise InputError(located(link.where, message))
    links = {name: _uses(own, "event-tree") for name, own in held.items()}
    kinds: dict[str, set[type]] = {}
    for name in in_order(links, "links between event trees", "End one of these sequences without its link."):
        kinds[name] = set(map(type, held[name])).union(*(kinds[x.name] for x in links[name]))
        if {Collect, Factor} <= kinds[name]:
            message = (
                f"the event tree {quoted(name)} mixes <collect-formula> and <collect-expression>, which tools read "
                "differently. Make each expression a basic event, and collect that."
            )
            raise InputError(located(layer.trees[name].initial.end.where, message))


def _check_order(chart: Chart) -> None:
    def below(branch: Branch) -> Iterator[object]:
        return (x.end for x in branches_of(Chart((), branch)))

    ends: dict[str, Split | Use] = {}  # the first fork of each named branch
    uses = {name: _uses(below(branch), "branch") for name, branch in chart.branches.items()}

    def first(end: Split | Use) -> Split | Use:
        return ends[end.name] if isinstance(end, Use) and end.kind == "branch" else end

    for name in in_order(uses, "branches", "End one of them in a sequence."):
        ends[name] = first(chart.branches[name].end)
    column = {event: i for i, event in enumerate(chart.events)}
    for fork in (branch.end for branch in branches_of(chart) if isinstance(branch.end, Split)):
        for later in (first(path.end) for path in fork.paths.values()):
            if isinstance(later, Split) and column[later.event] <= column[fork.event]:
                message = (
                    f"is asked twice on one path, first at {fork.where}. Take out one of the forks."
                    if later.event == fork.event
                    else f"is out of order: it is defined before {quoted(fork.event)}, and asked after it. "
                    "Swap the two forks, or the two definitions."
                )
                raise InputError(located(later.where, f"the functional event {quoted(later.event)} {message}"))
