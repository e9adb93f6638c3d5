"""The commands of `rbd.lifedata`. Each imports it only when it runs, so that the others start fast."""

from collections.abc import Callable

from rbd.cli.lifedata import estimates, growth, plans
from rbd.cli.lifedata.fit import fit
from rbd.cli.lifedata.guarantee import guarantee
from rbd.cli.lifedata.predict import predict
from rbd.cli.lifedata.stress_strength import stress_strength

COMMANDS: dict[str, Callable[..., None]] = {
    "fit": fit,
    "predict": predict,
    "stress-strength": stress_strength,
    "growth": growth.growth,
    "guarantee": guarantee,
}
TEST_PLAN_HELP = "Plan a test, or estimate from its results."
TEST_PLANS: list[Callable[..., None]] = [
    *(estimates.life, estimates.storage, estimates.trials, estimates.repair, estimates.availability),
    *(plans.size, plans.accept, plans.sequential, plans.chances),
]
