"""`rbd optimize`."""

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rbd.base.errors import InputError, listed
from rbd.base.result import Data, figures_of
from rbd.cli import options, output
from rbd.cli.options import option
from rbd.cli.output import Answer, written
from rbd.cli.planning import shared
from rbd.cli.subject import Subject, Takes
from rbd.model.as_model import AnyModel

if TYPE_CHECKING:
    from rbd.planning import Optimum

_PICTURES = {".svg": "svg", ".png": "png", ".pdf": "pdf"}


def optimize(
    subject: Annotated[Subject, Takes.OPTIONAL, Takes.NEW],
    target: shared.Target = None,
    spend: Annotated[str | None, option("--spend", "MONEY", "The most that the spares may cost.")] = None,
    time: options.Time = None,
    of: shared.Of = "reliability",
    cost: shared.Costs = None,
    block: Annotated[list[str] | None, option("--block", "NAME", "Only it may get spares. May be repeated.")] = None,
    most_spares: Annotated[int | None, option("--most-spares", "N", "For one block.  [default: 20]")] = None,
    spare: Annotated[str | None, option("--spare", "hot|cold", "The kind, for blocks that have no spares yet.")] = None,
    table: Annotated[str | None, option("--table", "FILE", "With the columns block and cost or most_spares.")] = None,
    path: shared.Saved = None,
    front: Annotated[bool, typer.Option("--front", help="List the best design at each cost.")] = False,
    front_table: Annotated[str | None, option("--front-table", "FILE", "Write that list as CSV or Excel.")] = None,
    picture: Annotated[str | None, option("--plot", "FILE", "Plot that list, as .svg, .png or .pdf.")] = None,
    sections: Annotated[bool, typer.Option("--sections", help="Find the best number of sections.")] = False,
    unreliability: Annotated[str | None, option("--unreliability", "Q", "Sections: in place of a model's.")] = None,
    switch_q: Annotated[str | None, option("--switch-q", "Q", "Sections: the chance that a switch fails.")] = None,
    spares: Annotated[int | None, option("--spares", "N", "Sections: hot spares for each.  [default: 1]")] = None,
    payback: Annotated[bool, typer.Option("--payback", help="Find when a better design has paid.")] = False,
    old_rate: Annotated[str | None, option("--old-rate", "RATE", "Payback: the old failure rate.")] = None,
    new_rate: Annotated[str | None, option("--new-rate", "RATE", "Payback: the new one.")] = None,
    cost_ratio: Annotated[str | None, option("--cost-ratio", "X", "Payback: the new cost over the old.")] = None,
    lifetime: Annotated[bool, typer.Option("--lifetime", help="Find the least lifetime cost.")] = False,
    price: Annotated[str | None, option("--price", "MONEY", "Payback, lifetime: of the present design.")] = None,
    exponent: Annotated[str | None, option("--exponent", "A", "Payback, lifetime: price grows as MTTF^A.")] = None,
    reliability: Annotated[str | None, option("--reliability", "P", "Lifetime: in place of a model's.")] = None,
    failure_cost: Annotated[str | None, option("--failure-cost", "MONEY", "Lifetime: of one failure.")] = None,
    missions: Annotated[str | None, option("--missions", "N", "Lifetime: in the service life.  [default: 1]")] = None,
    top: options.Top = None,
) -> Answer:
    """Find the cheapest spares for a target, or the best for the money.

    A spare costs its block's `cost`. Three closed forms are here too, and need no model.

    \b
    Examples:
      rbd optimize models/compressor.dot --time 2000 --target 0.99 --front -o better.dot
      rbd optimize models/compressor.dot --time 2000 --spend 5000
      rbd optimize --sections --unreliability 0.01 --switch-q 0.001
      rbd optimize --payback --old-rate 0.2/year --new-rate 0.1/year --cost-ratio 1.1
      rbd optimize --lifetime --price 1000 --reliability 0.9 --failure-cost 5000 --missions 20
    """
    from rbd import planning, plot
    from rbd.formats.paths import TABLE_FORMATS
    from rbd.formats.tables.table import write_table
    from rbd.planning.goal import figure_name

    modes = options.given({"--sections": sections, "--payback": payback, "--lifetime": lifetime})
    if len(modes) > 1:
        raise InputError(f"{listed(modes)} are different questions. Ask one at a time.")
    mode = modes[0] if modes else None
    own: dict[str | None, dict[str, Any]] = {
        None: {"--target": target, "--spend": spend, "--cost": cost, "--block": block, "--most-spares": most_spares}
        | {"--spare": spare, "--table": table, "--output": path, "--front": front, "--front-table": front_table}
        | {"--of": of != "reliability", "--plot": picture},
        "--sections": {"--unreliability": unreliability, "--switch-q": switch_q, "--spares": spares},
        "--payback": {"--old-rate": old_rate, "--new-rate": new_rate, "--cost-ratio": cost_ratio}
        | {"--price": price, "--exponent": exponent},
        "--lifetime": {"--price": price, "--exponent": exponent, "--reliability": reliability}
        | {"--failure-cost": failure_cost, "--missions": missions},
    }
    others = {flag: value for flags in own.values() for flag, value in flags.items() if flag not in own[mode]}
    options.refuse(f"with {mode}" if mode else "without --sections, --payback or --lifetime", others)
    model = subject.model if subject.files else None
    at = subject.time(time) if model else options.one_time(time)
    if mode:
        return _closed_form(mode, own[mode], model, at, top, subject.budget.left())
    if model is None:
        raise InputError("Give the model file. Only --sections, --payback and --lifetime need none.")
    shared.check_output(path, model, table)
    shared.check_output(front_table, model, table, TABLE_FORMATS)
    shared.check_output(picture, model, table, _PICTURES)
    notes: list[str] = []
    costs, limits = shared.block_table(table, subject, ("cost", "most_spares"), model, notes)
    amounts: Any = target, spend
    best = planning.optimize(
        model,
        amounts[0],
        at,
        spend=amounts[1],
        of=of,
        costs=costs | options.by_name("--cost", cost),
        blocks=block or None,
        most_spares=dict.fromkeys(model.blocks, most_spares) | limits,
        spare=spare,
        top=top,
        **subject.limits,
    )
    notes += best.notes
    shared.save_changed(best.model, path, notes)
    if front_table is not None:
        rows = ([x.cost, x.value, *(x.spares.get(name, 0) for name in best.unit_costs)] for x in best.front)
        write_table(front_table, ["cost", of, *best.unit_costs], rows)
    if picture is not None:
        plot(best, path=picture)
    data: Data = figures_of(best) | {"notes": notes, "file": path}
    data["front"] = [x if front else x | {"spares": None} for x in data["front"]]
    return shared.planned(model, data, partial(_print, best, figure_name(best.of, best.time), front))


def _print(best: "Optimum", name: str, front: bool) -> None:
    print("Proven optimal." if best.optimal else "The best design found, which is not proven optimal.")
    if best.spares:
        rows: dict[str, Any] = {
            block: {"add": count, "units": best.model.blocks[block].units, "cost": count * best.unit_costs[block]}
            for block, count in best.spares.items()
        }
        shared.print_by_name("block", rows, 10)
    output.print_pairs(
        {"cost of the spares": best.cost, f"{name}, before": best.before, f"{name}, improved and solved": best.value}
    )
    if front:
        added = (", ".join(f"{block} +{count}" for block, count in x.spares.items()) or "none" for x in best.front)
        lines = [[written(x.cost), written(x.value), text] for x, text in zip(best.front, added, strict=True)]
        output.print_table([["cost", name, "spares"], *lines], left=3)


def _closed_form(
    mode: str, flags: dict[str, Any], model: AnyModel | None, time: float | None, top: str | None, budget: float
) -> Answer:
    from rbd import planning, solve

    def needed(*wanted: str) -> list[Any]:
        options.require(mode, {flag: flags[flag] for flag in wanted})
        return [flags[flag] for flag in wanted]

    def optional(**keys: str) -> dict[str, Any]:
        return {key: flags[flag] for key, flag in keys.items() if flags[flag] is not None}

    notes: list[str] = []
    result: Any
    if mode == "--payback":
        options.refuse("with --payback", {"A model file": model})
        more = optional(cost_ratio="--cost-ratio", exponent="--exponent", price="--price")
        result = planning.payback(*needed("--old-rate", "--new-rate"), time=time, **more)
    else:
        own = "--unreliability" if mode == "--sections" else "--reliability"
        options.refuse(
            "with a model file" if model else "without a model file", {own: flags[own]} if model else {"--time": time}
        )
        if model is not None:
            solution = solve(model, top=top, budget=budget)
            flags[own] = solution.unreliability(time) if mode == "--sections" else solution.reliability(time)
            notes += [*solution.notes, f"Only the model's {own[2:]} is used, which is {written(flags[own])}."]
        if mode == "--sections":
            whole, switch = needed(own, "--switch-q")
            result = planning.best_sections(whole, switch_q=switch, **optional(spares="--spares"))
        else:
            more = optional(reliability=own, missions="--missions", exponent="--exponent")
            result = planning.lifetime_optimum(*needed("--price", "--failure-cost"), **more)
    figures = asdict(result)

    def show() -> None:
        title, *labels = _WORDS[mode]
        print(title)
        values = (("yes" if x else "no") if isinstance(x, bool) else x for x in figures.values())
        output.print_pairs(dict(zip(labels, values, strict=True)))

    return shared.planned(model, {"notes": notes, **figures}, show)


_WORDS = {
    "--sections": (
        "The best division into sections, each with its own spares.",
        *("sections", "unreliability", "unreliability as one section", "sections, by the rule k Q / q"),
    ),
    "--payback": (
        "When the better design has paid for itself.",
        *("new cost over old", "payback time", "within half the old MTTF", "gain by the given time"),
    ),
    "--lifetime": (
        "The design with the least lifetime cost.",
        *("reliability of a mission", "lifetime cost", "of which price", "of which losses"),
    ),
}
