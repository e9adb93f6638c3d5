"""`rbd test-plan size`, `accept`, `sequential` and `chances`: a test before it is run."""

from typing import Annotated, Any

from rbd.base.errors import InputError, counted
from rbd.base.result import Data, figures_of
from rbd.base.units import HOURS, Kind
from rbd.cli.lifedata import answers
from rbd.cli.lifedata.answers import DIGITS, answer_of, number
from rbd.cli.options import given, option, refuse, require
from rbd.cli.output import Answer, cell

Good = Annotated[str, option("--good", "VALUE", "The figure that is to be accepted.")]
Bad = Annotated[str, option("--bad", "VALUE", "The figure that is to be rejected.")]
Producer = Annotated[str, option("--producer-risk", "ALPHA", "The chance of rejecting the good.")]
Consumer = Annotated[str, option("--consumer-risk", "BETA", "The chance of accepting the bad.")]
True_ = Annotated[list[str] | None, option("--at", "VALUE", "Give the chance of accepting this too. May be repeated.")]
Cv = Annotated[str | None, option("--cv", "RATIO", "For normal times: the standard deviation over the mean.")]


def size(
    mttf: Annotated[str | None, option("--mttf", "T", "The MTTF to be shown.")] = None,
    reliability: Annotated[str | None, option("--reliability", "P", "The chance of success to be shown.")] = None,
    failures: Annotated[int | None, option("--failures", "N", "Those allowed in showing it.  [default: 0]")] = None,
    error: Annotated[str | None, option("--error", "SHARE", "How well a mean time is to be known.")] = None,
    ratio: Annotated[str | None, option("--ratio", "X", "Or the upper limit of that mean over the lower.")] = None,
    cv: Cv = None,
    confidence: answers.Confidence = "0.9",
) -> Answer:
    """Find how much testing a figure takes.

    \b
    Examples:
      rbd test-plan size --mttf 400
      rbd test-plan size --reliability 0.95 --failures 1
      rbd test-plan size --error 0.2
    """
    from rbd import lifedata

    if len(given({"--mttf": mttf, "--reliability": reliability, "--error": error, "--ratio": ratio})) != 1:
        raise InputError("A test is sized for one aim. Give one of --mttf, --reliability, --error and --ratio.")
    level, allowed = number("--confidence", confidence), failures or 0
    answer: Data = dict.fromkeys(("total_time", "trials", "sample_size"))
    if mttf is None and reliability is None:
        refuse("with --error or --ratio", {"--failures": failures})
        aims = {"error": number("--error", error), "ratio": number("--ratio", ratio), "cv": number("--cv", cv)}
        answer["sample_size"] = lifedata.sample_size(**aims, confidence=level)
        sides = "one" if error and not cv else "two"
        headline = f"The {'normal' if cv else 'exponential'} times to measure, for {sides}-sided confidence {level:g}."
    else:
        refuse("with --mttf or --reliability", {"--cv": cv})
        headline = f"To show it with one-sided confidence {level:g}, and {counted(allowed, 'failure')} at most."
        if mttf is not None:
            answer["total_time"] = lifedata.time_to_show(
                number("--mttf", mttf, "time"), failures=allowed, confidence=level
            )
            headline += " The rate is constant, and times are in h."
        else:
            answer["trials"] = lifedata.trials_to_show(
                number("--reliability", reliability), failures=allowed, confidence=level
            )
    return answer_of(headline, answer, {"confidence": level})


def accept(
    good: Good,
    bad: Bad,
    of: Annotated[str, option("--of", "mttf|reliability|mttr", "The figure that is tested.")] = "mttf",
    producer_risk: Producer = "0.1",
    consumer_risk: Consumer = "0.1",
    duration: Annotated[str | None, option("--duration", "T", "Give the units that end the test by then.")] = None,
    cv: Cv = None,
    at: True_ = None,
) -> Answer:
    """Plan a single-stage test, with its real risks.

    \b
    Examples:
      rbd test-plan accept --good 2000 --bad 1000 --duration 500
      rbd test-plan accept --of reliability --good 0.99 --bad 0.9
      rbd test-plan accept --of mttr --good 100 --bad 120 --cv 0.2
    """
    from rbd import lifedata
    from rbd.lifedata.arguments import choice

    of = choice("figure to test", of, ["mttf", "reliability", "mttr"])
    refuse(f"with --of {of}", {"--duration": duration if of != "mttf" else None, "--cv": cv if of != "mttr" else None})
    kind: Kind = "number" if of == "reliability" else "time"
    aims, notes = _aims(good, bad, producer_risk, consumer_risk, kind), []
    plan: Any
    more: Data = {}
    if of == "mttf":
        plan, within = lifedata.acceptance_plan(**aims), number("--duration", duration, "time")
        rule = f"Reject if failure {plan.reject_at} comes within a total time of {cell(plan.total_time, DIGITS)} h."
        more["units_if_replaced"] = None if within is None else plan.units(within)
        more["units_if_not_replaced"] = None if within is None else plan.units(within, replaced=False)
        notes += ["These are taken as MTTFs. For chances of success, add --of reliability."] * (plan.good <= 1)
    elif of == "reliability":
        plan = lifedata.pass_fail_plan(**aims)
        rule = f"Make {counted(plan.trials, 'trial')}. Reject if {plan.reject_at:,} or more fail."
    else:
        plan = lifedata.repair_plan(**aims, cv=number("--cv", cv))
        rule = f"Time {counted(plan.repairs, 'repair')}. Reject if their mean is over {cell(plan.limit, DIGITS)} h."
    figures = figures_of(plan, [number("--at", text, kind) for text in at or ()]) | more
    return answer_of(f"{rule} Else accept.", figures, {"of": of}, None if kind == "number" else HOURS, notes)


def sequential(
    good: Good,
    bad: Bad,
    producer_risk: Producer = "0.1",
    consumer_risk: Consumer = "0.1",
    cap: Annotated[int | None, option("--cap", "N", "The failure at which to reject at the latest.")] = None,
    failures: Annotated[int | None, option("--failures", "N", "Decide a running test: its failures so far.")] = None,
    total_time: Annotated[str | None, option("--total-time", "S", "And its total time so far.")] = None,
    at: True_ = None,
) -> Answer:
    """Plan a sequential MTTF test, with its real risks.

    \b
    Example:
      rbd test-plan sequential --good 200 --bad 100 --cap 15 --failures 2 --total-time 500
    """
    from rbd import lifedata

    aims = _aims(good, bad, producer_risk, consumer_risk, "time")
    plan, decision = lifedata.sequential_plan(**aims, cap=cap), None
    if failures is not None or total_time is not None:
        require("A decision", {"--failures": failures, "--total-time": total_time})
        decision = plan.decide(failures or 0, number("--total-time", total_time, "time"))
    answer = figures_of(plan, [number("--at", text, "time") for text in at or ()]) | {"decision": decision}
    notes = [
        f"The real {key.replace('_', ' ')} is {answer[key]:.3g}, above the {aims[key]:g} asked for. "
        f"Ask for less{', or raise the cap' * bool(cap)}."
        for key in ("producer_risk", "consumer_risk")
        if getattr(plan, key) > aims[key] * (1 + 1e-9)
    ]
    rule = (
        'Reject if a failure comes no later than its "reject by", and accept on reaching "accept at". Total times in h.'
    )
    return answer_of(rule, answer, notes=notes)


def chances(
    failures: Annotated[int, option("--failures", "N", "The number of failures.")],
    mean: Annotated[str | None, option("--mean", "A", "The failures expected: the rate times the total time.")] = None,
    trials: Annotated[int | None, option("--trials", "N", "Or the number of trials,")] = None,
    q: Annotated[str | None, option("--q", "Q", "and the chance that each fails.")] = None,
) -> Answer:
    """Give the chances of so many failures in a test.

    \b
    Example:
      rbd test-plan chances --failures 1 --trials 10 --q 0.1
    """
    from rbd import lifedata

    found = lifedata.count_chances(failures, mean=number("--mean", mean), trials=trials, q=number("--q", q))
    headline = f"The {'Poisson' if trials is None else 'binomial'} chances of {counted(failures, 'failure')}."
    return answer_of(headline, found._asdict(), unit=None)


def _aims(good: str, bad: str, producer_risk: str, consumer_risk: str, kind: Kind) -> Data:
    risks = {
        "producer_risk": number("--producer-risk", producer_risk),
        "consumer_risk": number("--consumer-risk", consumer_risk),
    }
    return {"good": number("--good", good, kind), "bad": number("--bad", bad, kind), **risks}
