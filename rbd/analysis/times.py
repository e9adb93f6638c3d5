"""The times that a user gives, and answers in their shape."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rbd.model.errors import InputError, quoted
from rbd.model.law import Array


def times_of(time: ArrayLike | None, default: float | None, *, needed: bool) -> Array:
    time = default if time is None else time
    if time is None and needed:
        raise InputError("The model changes with time. Give one, as in reliability(1000) or --time 1000.")
    times = array_of(0 if time is None else time, "time")
    if not (times >= 0).all():
        raise InputError(f"time={times[~(times >= 0)].flat[0]:g} is out of range. Give a time that is 0 or more.")
    return times


def array_of(given: ArrayLike, what: str) -> Array:
    try:
        return np.asarray(np.asarray(given, dtype=float) + 0.0)  # no minus zero
    except (TypeError, ValueError):
        hint = " For a formula in time, use formula(rbd.t)." if hasattr(given, "free_symbols") else ""
        raise InputError(f"{what}={quoted(given)} is not a number. Give a number or an array of them.{hint}") from None


def plain(values: Array) -> Any:
    return float(values) if np.ndim(values) == 0 else values
