"""The weight of a term under many draws of its uncertain values."""

import math
from typing import Any

import numpy as np

from rbd.analysis.draws import Draws
from rbd.analysis.risk.outputs import Weights
from rbd.base.arithmetic import leaves_of
from rbd.base.arrays import Array
from rbd.base.distributions import Uncertain
from rbd.laws.open_psa_expressions import Expression
from rbd.model.event_trees.layer import Amount
from rbd.model.event_trees.study import Term
from rbd.model.event_trees.walk import value_now
from rbd.model.trees import deviates


def is_drawn(amount: Amount) -> bool:
    if isinstance(amount, Expression):
        return deviates.is_drawn(amount)
    return any(isinstance(x, Uncertain) for x in leaves_of(amount))


def drawn_weight(weights: Weights, term: Term, amounts: list[Amount], draws: Draws, times: Array) -> Array:
    """[time, draw]. A probability stops at 1, and a frequency or a larger factor does not."""
    weight: Any = np.ones((len(times), 1))
    for amount in amounts:
        if not is_drawn(amount):
            weight = weight * np.reshape(weights.value(amount, times), (-1, 1))
        elif (mean := value_now(amount)) is None:
            raise weights.study.refusal("a branch that changes with time cannot be drawn. Make it a basic event.")
        else:
            chance = mean <= 1 and any(amount is x for x in term.factors)
            owner = term.turns if chance and term.turns else str(term.initiator)
            weight = weight * draws.of_amount(amount, owner, 1.0 if chance else math.inf)
    return np.asarray(weight)
