"""`rbd classify`."""

from rbd.analysis import classification
from rbd.analysis.solution import Solution
from rbd.base.budget import Budget
from rbd.base.errors import InputError, TooLargeError
from rbd.cli import options, output


def classify(
    files: options.Files,
    top: options.Top = None,
    settings: options.Settings = None,
    source: options.Source = None,
    sink: options.Sink = None,
    budget: options.Seconds = options.DEFAULT_BUDGET,
    memory: options.Memory = None,
    json: options.Json = False,
) -> None:
    """Give Kmax, Kmin and the working states by number of failures.

    Kmax is the most failures that the system can survive, and Kmin the fewest that fail it. The
    structure is simple if only their number matters.

    \b
    Example:
      rbd classify models/bridge.dot
    """
    kind = counts = None
    with output.progress_bar() as progress:
        limits = Budget(budget, memory, progress)
        solution = Solution(options.model_of(files, settings, source, sink), "auto", limits, top=top)
        notes = list(solution.notes)
        try:
            kind = classification.classify(solution, limits)
        except InputError as error:
            notes.append(str(error))
        try:
            counts = classification.working_states(solution)
        except TooLargeError as error:
            if kind is None:
                raise
            notes.append(str(error))
    output.print_notes(notes)
    if json:
        figures = {key: getattr(kind, key, None) for key in ("k_max", "k_min", "simple")}
        output.print_json({**output.summary(solution.model), "notes": notes, **figures, "working_states": counts})
        return
    print(output.headline(solution))
    if kind is not None:
        print(f"Kmax = {kind.k_max}, Kmin = {kind.k_min}: the structure is {'simple' if kind.simple else 'complex'}.")
    if counts is not None:
        output.print_table([("failures", "working states"), *((str(k), f"{n:,}") for k, n in enumerate(counts) if n)])
