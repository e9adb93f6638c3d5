"""From field data, tests and parts lists to the figures of a block.

A result with a `law` can be given to a block as it is: `rbd.Block("pump", life=fit(times))`.
"""

from rbd.lifedata.acceptance import acceptance_plan, pass_fail_plan, repair_plan
from rbd.lifedata.empirical import failure_flow, kaplan_meier, life_table
from rbd.lifedata.fitting import Fit, fit, rank_laws
from rbd.lifedata.goodness import kolmogorov
from rbd.lifedata.growth import stage_growth, time_growth
from rbd.lifedata.guarantee import guarantee
from rbd.lifedata.interference import stress_strength
from rbd.lifedata.life_tests import count_chances, life_test, pass_fail, storage_test
from rbd.lifedata.partial import partial_life, partial_repair
from rbd.lifedata.prediction import Part, predict, stress_factor
from rbd.lifedata.repairs import availability_test, repair_time
from rbd.lifedata.sample import Sample
from rbd.lifedata.sample_sizes import sample_size, time_to_show, trials_to_show
from rbd.lifedata.sequential import sequential_plan

__all__ = [
    "Fit",
    "Part",
    "Sample",
    "acceptance_plan",
    "availability_test",
    "count_chances",
    "failure_flow",
    "fit",
    "guarantee",
    "kaplan_meier",
    "kolmogorov",
    "life_table",
    "life_test",
    "partial_life",
    "partial_repair",
    "pass_fail",
    "pass_fail_plan",
    "predict",
    "rank_laws",
    "repair_plan",
    "repair_time",
    "sample_size",
    "sequential_plan",
    "stage_growth",
    "storage_test",
    "stress_factor",
    "stress_strength",
    "time_growth",
    "time_to_show",
    "trials_to_show",
]
