"""`rbd stress-strength`."""

from typing import Annotated

from rbd.base.errors import counted
from rbd.base.result import figures_of
from rbd.cli.lifedata.answers import answer_of
from rbd.cli.options import option
from rbd.cli.output import Answer


def stress_strength(
    strength: Annotated[str, option("--strength", "LAW", 'A law such as "normal(240, 25)", or a number.')],
    stress: Annotated[str, option("--stress", "LAW", "Likewise, in the same unit.")],
    loads: Annotated[int, option("--loads", "N", "The independent stresses that one strength must bear.")] = 1,
) -> Answer:
    """Find the chance that a strength bears a stress.

    \b
    Example:
      rbd stress-strength --strength "normal(240, 25)" --stress "normal(200, 20)"
    """
    from rbd import lifedata

    found = lifedata.stress_strength(strength, stress, loads=loads)
    headline = f"One strength against {counted(loads, 'independent load')}."
    return answer_of(headline, figures_of(found), unit=None)
