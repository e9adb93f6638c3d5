"""`rbd stress-strength`."""

from typing import Annotated

from rbd.base.errors import counted
from rbd.cli import options
from rbd.cli.lifedata.answers import attribute, show
from rbd.cli.planning.shared import option


def stress_strength(
    strength: Annotated[str, option("--strength", "LAW", 'A law such as "normal(240, 25)", or a number.')],
    stress: Annotated[str, option("--stress", "LAW", "Likewise, in the same unit.")],
    loads: Annotated[int, option("--loads", "N", "The independent stresses that one strength must bear.")] = 1,
    json: options.Json = False,
) -> None:
    """Find the chance that a strength bears a stress.

    \b
    Example:
      rbd stress-strength --strength "normal(240, 25)" --stress "normal(200, 20)"
    """
    from rbd import lifedata

    found = lifedata.stress_strength(strength, stress, loads=loads)
    headline = f"One strength against {counted(loads, 'independent load')}."
    show(headline, {**vars(found), "dot": attribute(found.law)}, json, unit=None)
