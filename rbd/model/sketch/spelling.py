"""The names of attributes as people write them, and what kind of number each takes."""

from rbd.base.units import Kind
from rbd.model.service import DOMAINS

KINDS: dict[str, Kind] = {
    **dict.fromkeys(("p", "q", "units", "need", "crews", "cost", "ccf_beta"), "number"),
    **dict.fromkeys(("rate", "fit", "repair_rate"), "rate"),
    **dict.fromkeys(("mttf", "mtbf", "mttr"), "time"),
    **{key: domain.kind for key, domain in DOMAINS.items()},
}

# A table may head a column so. As an attribute, each gets "did you mean".
OTHER_WORDS = {
    word: ours
    for ours, words in {
        "p": "r reliability prob probability вбр вероятность_безотказной_работы",
        "q": "unreliability unavailability failure_probability probability_of_failure pfd вероятность_отказа",
        "rate": "lambda lam λ failure_rate hazard_rate fpmh интенсивность_отказов ausfallrate taux_de_défaillance",
        "mttf": "mean_life mean_time_to_failure наработка_до_отказа",
        "mtbf": "mean_time_between_failures наработка_на_отказ",
        "fit": "fits fit_rate",
        "life": "distribution law",
        "spare": "standby",
        "repair_rate": "mu μ интенсивность_восстановления",
        "mttr": "repair_time mdt mean_time_to_repair время_восстановления",
        "cost": "unit_cost price unit_price",
    }.items()
    for word in words.split()
}

_GRAPHVIZ = """
    arrowhead arrowsize arrowtail class color colorscheme comment constraint decorate distortion edgetooltip fillcolor
    fixedsize fontcolor fontname fontsize gradientangle group head_lp headclip headlabel headport height href id image
    imagescale key label labelangle labeldistance labelfloat labelfontcolor labelfontname labelfontsize labelloc layer
    len lhead lp ltail margin minlen nojustify ordering orientation penwidth peripheries pin pos rects regular samehead
    sametail shape sides skew style tail_lp tailclip taillabel tailport target tooltip URL weight width xlabel xlp
"""
DRAWN = frozenset(_GRAPHVIZ.split())
FOR_FAULT_SEARCH = frozenset({"check", "check_cost"})  # kept with the style, where rbd.planning reads them

_TESTED = 'Take it off, and write the tests as in life="periodic_test_repair(rate, repair_rate, interval, first)".'
# Attributes that say how a block fails or is kept up, in words that rbd does not read; and what to write instead.
NOT_READ = {
    **dict.fromkeys("test_interval first_test test_coverage partial_interval partial_coverage mrt".split(), _TESTED),
    **dict.fromkeys(("lambda_du", "lambda_dd"), "Take it off, and give each way of failing a block with a rate."),
    **dict.fromkeys(("pm_interval", "pm_duration"), "Take it off. rbd maintenance weighs planned replacement."),
    **dict.fromkeys(("stock", "lead_time"), "Take it off. rbd spares finds the stock, and mttr may include the wait."),
    "exposure": "Put it on each block that has it, as a time.",
}
