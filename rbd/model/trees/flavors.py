"""The inhibit gate, and undeveloped and conditioning events. They are drawn apart, and are solved as any other."""

from rbd.base.errors import InputError, counted, did_you_mean, quoted
from rbd.model.sketch.sketch import Attributes

INHIBIT, UNDEVELOPED, CONDITIONING = "inhibit", "undeveloped", "conditioning"
_OF_EVENTS = {UNDEVELOPED: UNDEVELOPED, CONDITIONING: CONDITIONING, "conditional": CONDITIONING}


def flavor_of(style: Attributes, *, gate: bool) -> str | None:
    """Another value is the file's own business."""
    word = str(style.get("flavor", "")).strip().lower()
    return (word if word == INHIBIT else None) if gate else _OF_EVENTS.get(word)


def checked_flavor(given: object) -> str:
    if (flavor := flavor_of({"flavor": given}, gate=False)) is None:
        raise InputError(
            f"flavor={quoted(given)} is unknown.{did_you_mean(str(given), _OF_EVENTS)} Use undeveloped or conditioning."
        )
    return flavor


def is_inhibit(kind: object) -> bool:
    return str(kind).strip().lower() == INHIBIT


def check_inhibit(inputs: int) -> None:
    if inputs != 2:
        raise InputError(f"it has {counted(inputs, 'input')}. Give this inhibit gate 2: an event, and its condition.")
