"""`rbd test-plan life`, `storage`, `trials`, `repair` and `availability`: figures from the results of a test."""

from typing import Annotated, Any

import typer

from rbd.base.errors import InputError, names
from rbd.base.result import Data, figures_of
from rbd.base.units import HOURS
from rbd.cli import options
from rbd.cli.lifedata import answers
from rbd.cli.lifedata.answers import answer_of, levels, limits_are, number
from rbd.cli.options import option, refuse, require
from rbd.cli.output import Answer
from rbd.lifedata.sample import is_grouped, time_watched

Failures = Annotated[int | None, option("--failures", "N", "The number of failures.")]
Log = Annotated[str | None, typer.Argument(metavar="[FILE]", help="A CSV or Excel log, in place of the totals.")]
_NO_FAILURES = "With no failures the estimate would be a block that cannot fail, so the text for DOT is at the limit."


def life(
    file: Log = None,
    failures: Failures = None,
    total_time: Annotated[str | None, option("--total-time", "S", "The time that all units ran together.")] = None,
    units: Annotated[int | None, option("--units", "N", "The units on test at the start.")] = None,
    duration: Annotated[str | None, option("--duration", "T", "[default: up to the last failure]")] = None,
    failed_at: Annotated[list[str] | None, option("--failed-at", "T", "A failure's time. May be repeated.")] = None,
    replaced: Annotated[bool, typer.Option("--replaced", help="Failed units were replaced or repaired.")] = False,
    downtime: Annotated[str, option("--downtime", "T", "All the time lost to that.")] = "0",
    stop: Annotated[str | None, option("--stop", "time|failure", "What ended the test, for --total-time.")] = None,
    shape: Annotated[str, option("--shape", "B", "The known shape of a Weibull law.")] = "1",
    unbiased: Annotated[bool, typer.Option("--unbiased", help="Estimate (r - 1) / S in place of r / S.")] = False,
    time: answers.At = None,
    confidence: answers.Confidence = "0.9",
    one_sided: answers.OneSided = False,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
) -> Answer:
    """Estimate the failure rate and the MTTF from a life test.

    Give the failures and the total time; or the units, when each failed, and how the test ended.
    A FILE holds those times, and may hold suspensions and late entries, as for `rbd fit`.

    \b
    Examples:
      rbd test-plan life --failures 5 --total-time 1000 --one-sided
      rbd test-plan life --units 10 --duration 400 --failed-at 100 --failed-at 250 --time 50
    """
    from rbd import lifedata

    level, notes, unit = levels(confidence, one_sided), [], HOURS
    times: Any = [number("--failed-at", text, "time") for text in failed_at] if failed_at else None
    total = number("--total-time", total_time, "time")
    if file is not None:
        refuse("with a file", {"--failed-at": failed_at, "--total-time": total, "--failures": failures})
        from rbd.lifedata.readers.failure_logs import read_failures
        from rbd.lifedata.readers.records import failure_times

        sample, *others = (samples := read_failures(file, sheet=sheet, encoding=encoding)).values()
        if others:
            raise InputError(
                f"{file}: it has the blocks {names(samples)}. Keep one, or use `rbd fit --law exponential`."
            )
        notes, unit = list(sample.notes), sample.time_unit
        if is_grouped(sample):
            raise InputError(f"{file}: its failures are known only to intervals. Use `rbd fit --law exponential`.")
        if sample.failures < sample.units or sample.late_entries:
            idle = {"--units": units, "--duration": duration, "--replaced": replaced}
            idle["--shape"] = number("--shape", shape) != 1
            refuse(f"with a log of {'late entries' if sample.late_entries else 'suspensions'}", idle)
            failures, total = sample.failures, time_watched(sample)
        else:
            times = failure_times(sample, file)
    test = lifedata.life_test(
        failures,
        total_time=total,
        times=times,
        units=units,
        duration=number("--duration", duration, "time", unit),
        replaced=replaced,
        downtime=number("--downtime", downtime, "time", unit),
        stop=stop,
        shape=number("--shape", shape),
        unbiased=unbiased,
        **level,
    )
    return _of_life(test, time, level, notes, unit)


def storage(
    units: Annotated[int, option("--units", "N", "The units in storage.")],
    cycle: Annotated[
        list[str], option("--cycle", "T=N", "A time in storage, and the failures then found. May be repeated.")
    ],
    time: answers.At = None,
    confidence: answers.Confidence = "0.9",
    one_sided: answers.OneSided = False,
) -> Answer:
    """Estimate the mean storage life from inspections of a stock.

    \b
    Example:
      rbd test-plan storage --units 200 --cycle "1 year=1" --cycle "1 year=3"
    """
    from rbd import lifedata

    cycles = [(number("--cycle", t, "time"), number("--cycle", n)) for t, n in options.pairs("--cycle", cycle, "T=N")]
    level, (durations, failures) = levels(confidence, one_sided), zip(*cycles, strict=True)
    return _of_life(lifedata.storage_test(units, durations, failures, **level), time, level, [], HOURS)


def _of_life(test: Any, time: list[str] | None, level: Data, notes: list[str], unit: str) -> Answer:
    law = (
        "A constant rate"
        if test.shape == 1
        else f"P(t) = exp(-rate t^{test.shape:g}), and the total is of t^{test.shape:g}"
    )
    notes += [_NO_FAILURES] * (not test.failures)
    figures = figures_of(test, options.times_of(time, unit))
    return answer_of(f"{law}; times in {unit}. {limits_are(level)}", figures, level, unit, notes)


def trials(
    trials: Annotated[int, option("--trials", "N", "The number of trials.")],
    failures: Annotated[int, option("--failures", "N", "Those that failed.")],
    confidence: answers.Confidence = "0.9",
    one_sided: answers.OneSided = False,
) -> Answer:
    """Estimate the chance of success from pass/fail trials.

    \b
    Example:
      rbd test-plan trials --trials 20 --failures 2 --one-sided
    """
    from rbd import lifedata

    found = lifedata.pass_fail(trials, failures, **(level := levels(confidence, one_sided)))
    return answer_of(limits_are(level), figures_of(found), level, None, [_NO_FAILURES] * (not failures))


def repair(
    file: Log = None,
    repairs: Annotated[int | None, option("--repairs", "N", "The number of repairs.")] = None,
    down: Annotated[str | None, option("--down", "T", "The time that they took together.")] = None,
    law: Annotated[str, option("--law", "exponential|normal", "Of the repair time.")] = "exponential",
    time: Annotated[
        list[str] | None, typer.Option("--time", "-t", metavar="T", help="Give the chance of being done by then.")
    ] = None,
    confidence: answers.Confidence = "0.9",
    one_sided: answers.OneSided = False,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
) -> Answer:
    """Estimate the mean time to repair.

    \b
    Example:
      rbd test-plan repair --repairs 102 --down 213 --time 5
    """
    from rbd import lifedata

    log = _log(file, {"--repairs": repairs, "--down": down}, needs_up=False, sheet=sheet, encoding=encoding)
    level = levels(confidence, one_sided)
    found = lifedata.repair_time(log.down if log else number("--down", down, "time"), repairs, law=law, **level)
    headline = f"{law.capitalize()} repair times, in h. {limits_are(level)}"
    return answer_of(headline, figures_of(found, options.times_of(time)), level, HOURS, log.notes if log else ())


def availability(
    file: Log = None,
    up: Annotated[str | None, option("--up", "T", "The total up time.")] = None,
    down: Annotated[str | None, option("--down", "T", "The total down time.")] = None,
    failures: Failures = None,
    repairs: Annotated[int | None, option("--repairs", "N", "[default: as many as failures]")] = None,
    mission: Annotated[str | None, option("--mission", "T", "Give the chance of being up, and staying so.")] = None,
    pause: Annotated[
        str | None, option("--pause", "T", "Give that of being up after the mission and this pause.")
    ] = None,
    confidence: answers.Confidence = "0.9",
    one_sided: answers.OneSided = False,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
) -> Answer:
    """Estimate MTBF, MTTR and the availability.

    A FILE has the columns "up time" and "down time"; or "failed at" and "restored at", as times or dates.

    \b
    Examples:
      rbd test-plan availability --up 4400 --down 204 --failures 70
      rbd test-plan availability models/data/outages.csv --mission 24
    """
    from rbd import lifedata

    log = _log(file, {"--up": up, "--down": down, "--failures": failures}, sheet=sheet, encoding=encoding)
    level = levels(confidence, one_sided)
    if log:
        refuse("with a file", {"--repairs": repairs})
        found = lifedata.availability_test(log.up, log.down, failures=log.failures, **level)
    else:
        totals = number("--up", up, "time"), number("--down", down, "time")
        found = lifedata.availability_test(*totals, failures=failures, repairs=repairs, **level)
    if pause is not None:
        require("--pause", {"--mission": mission})
    length, rest = number("--mission", mission, "time"), number("--pause", pause, "time")
    headline = f"Exponential up and down times, in h. {limits_are(level)}"
    return answer_of(headline, figures_of(found, length, rest), level, HOURS, log.notes if log else ())


def _log(file: str | None, totals: Data, **how: Any) -> Any:
    from rbd.lifedata.readers.records import read_repairs

    if file is None:
        require("Without a file, this", totals)
        return None
    refuse("with a file", totals)
    return read_repairs(file, HOURS, **how)
