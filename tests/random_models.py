"""Random models with every kind of attribute, and awkward names, for the tests of saving and loading."""

import random

import networkx as nx

import rbd

NAMES = [
    *["a", "B", "b", "pump 1", "pump:2", "насос", "泵", "é", 'say "x"', "a\\b", "<b>x</b>", "=A1", "1", "007", "1e-4"],
    *["node", "Graph", "it's", "a,b", "x;y", "#3", "//", "a&b", "-", "P1.1", "n0", "two\nlines", "🙂", "&amp;", "lam"],
]
UNITS = ["h", "h", "years", "days", "min"]


def _rate(rng):
    return 10 ** rng.uniform(-4, -1)


def _ageing(rng):
    rate = _rate(rng)
    return rng.choice(
        [
            {"rate": rate},
            {"mttf": 1 / rate},
            {"fit": rate * 1e6},
            {"life": f"weibull({rng.uniform(0.5, 3)}, {1 / rate})"},
            {"life": f"rayleigh({1 / rate})"},
            {"life": f"0.25*exponential({rate}) + 0.75*weibull(2, 900)"},
        ]
    )


def _plain(rng):
    """What Open-PSA has words for."""
    rate = _rate(rng)
    data = rng.choice(
        [
            _ageing(rng),
            _ageing(rng),
            {"q": rate},
            {"q": 1e-30},
            {"life": f"glm(0.01, {rate}, 0.125)"},
            {"rate": f"lognormal(mean={rate}, error_factor=3)"},
            {"rate": "lam ~ gamma(2, 1e4)"},
            {"life": f"periodic_test({rate}, 72, 10)"},
            {"life": f"shifted_weibull(2, {1 / rate}, 3)"},
        ]
    )
    return data | ({"units": 3, "need": rng.randint(1, 3)} if rng.random() < 0.2 else {})


def _rich(rng, earlier):
    rate, other = _rate(rng), "'" + rng.choice(earlier or ["?"]).replace("'", "''") + "'"
    repair = rng.choice([{"mttr": 4.5}, {"repair_rate": "mu"}, {"repair": "lognormal(1.2, 0.5)"}, {"mttr": 0}])
    choices = [
        _plain(rng),
        {},
        {"rate": "lambda_1", "cost": 12.5},
        {"q": "beta(2, 30)"},
        {"life": f"lognormal(-1, s) * gamma(2, {rate})"},
        {"life": f"duty_cycle(8: {rate}, 16: 0)"},
        {"life": f"markov(up: new, 'worn out'; down: failed; new -> 'worn out': 2*x; 'worn out' -> failed: {rate})"},
        _ageing(rng) | {"units": 3, "spare": "cold", "switch_p": 0.99, "switch_rate": rate},
        _ageing(rng) | {"units": 4, "need": 2, "dormant_rate": rate / 10},
        _ageing(rng) | {"units": 3, "load_factors": "1.5 2.25"},
        _ageing(rng) | repair | {"units": 2, "crews": 1, "time_reserve": 0.25, "initial": "down"},
        _ageing(rng) | repair | {"crew_pool": "night shift"},
        {"rate": rate, "short_rate": rate / 3, "units": 2, "wiring": "series", "modes": "independent"},
        {"q": 0.1, "short_q": 0.05},
    ]
    if earlier:
        choices += [{"rate": rate, "standby_for": other}, {"rate": rate, "loaded_by": f"{other}: 1.5"}]
    return rng.choice(choices)


def _blocks(rng, rich):
    """Names, and the attributes of each. The last two may share a cause."""
    names, data = rng.sample(NAMES, rng.randint(3, 7)), []
    for i in range(len(names)):
        data.append(_rich(rng, names[:i]) if rich else _plain(rng))
    if rng.random() < 0.3:
        cause = rng.choice([{"ccf_beta": 0.1}, {"ccf_alpha": "0.95 0.05"}, {"ccf_mgl": 0.2}])
        data[-2:] = [rng.choice([{"q": 0.01}, {"rate": 1e-3}]) | {"ccf": "both é"} | cause] * 2
    styles = [{}, {}, {"label": "two\\nlines é"}, {"color": "red", "id": "x"}]
    return names, [said | rng.choice(styles) for said in data]


def diagram(rng, rich):
    names, data = _blocks(rng, rich)
    graph = rng.choice([nx.MultiDiGraph, nx.MultiGraph])()
    if rng.random() < 0.5:
        nodes = ["in", *names, "out"]
        graph.add_nodes_from(zip(names, data, strict=True))
        for i, name in enumerate(names, 1):
            graph.add_edges_from([(rng.choice(nodes[:i]), name), (name, rng.choice(nodes[i + 1 :]))])
        if graph.is_directed() and len(graph.pred["out"]) > 1:
            graph.nodes["out"]["k"] = 2
    else:
        nodes = rng.choice([["in", "j", "J 2", "out"], ["3", "1", "0", "2"]])
        graph.add_nodes_from(nodes)
        for i, (name, said) in enumerate([*zip(names, data, strict=True), (names[0], {})]):
            ends = nodes[i : i + 2] if i < 3 else rng.sample(nodes, 2)
            graph.add_edge(*ends, block=name, **said, **rng.choice([{}, {}, {"dir": "both"}]))
    graph.graph.update(source=nodes[0], sink=nodes[-1])
    return graph


def tree(rng, rich):
    names, data = _blocks(rng, rich)
    graph = nx.DiGraph()
    graph.add_nodes_from(zip(names, data, strict=True))
    graph.add_node("on", house=rng.choice(["true", "false"]))
    unused = list(graph)
    while len(unused) > 1:
        inputs = list(dict.fromkeys([unused.pop(), unused.pop(), rng.choice(list(graph))]))
        kind = rng.choice(["and", "or", "or", "atleast", "xor", "nand", "imply", "cardinality"])
        more = {"atleast": {"k": 2}, "cardinality": {"k": 1, "k_max": 2}, "imply": {"premise": inputs[1]}}
        graph.add_node(gate := f"gate {len(graph)}", gate=kind, **more.get(kind, {}))
        graph.add_edges_from((gate, x) for x in inputs[: 2 if kind == "imply" else 3])
        unused.insert(rng.randint(0, len(unused)), gate)
    return graph


def states(rng, _):
    names = rng.sample(NAMES, rng.randint(2, 5))
    graph = nx.MultiDiGraph(initial=rng.choice(names))
    graph.add_nodes_from((name, {"state": "down" if i % 2 else "up"}) for i, name in enumerate(names))
    for _ in range(2 * len(names)):
        rate = rng.choice([_rate(rng), "2*(1 - c)*lam", "1/d", "1/mttr", "gamma(2, 100)"])
        graph.add_edge(*rng.sample(names, 2), rate=rate)
    return graph


def random_model(seed, rich=True):
    """Without `rich`, one that has numbers, and that Open-PSA can hold."""
    rng = random.Random(seed)
    kind = rng.choice([diagram, diagram, diagram, tree, tree, *[states] * rich])
    graph = kind(rng, rich)
    graph.graph.update(time_unit=rng.choice(UNITS), name=rng.choice(["", "plant", "é 1"]))
    if rich and kind is not states:
        graph.graph.update(rng.choice([{}, {"crews": 2}, {"stop_when_down": "true", "time_reserve": 0.5}]))
    return {diagram: rbd.Diagram, tree: rbd.FaultTree, states: rbd.StateGraph}[kind](graph)


HOURS_IN = {"h": 1, "years": 8760, "days": 24, "min": 1 / 60}


def _drawn(rng, mean, name):
    """A number or a wide distribution, whose draws may be out of range. One of this name is always the same."""
    if rng.random() < 0.2:
        rng, prefix = random.Random(name), f"{name} ~ "
    elif rng.random() < 0.3:
        return mean * rng.uniform(0.5, 1.5)
    else:
        prefix = ""
    mean *= rng.uniform(0.5, 1.5)
    return prefix + rng.choice(
        [
            f"lognormal(mean={mean}, error_factor=5)",
            f"lognormal(median={mean / 2}, error_factor=3)",
            f"normal({mean}, {mean / 2})",
            f"uniform({mean / 10}, {mean * 1.9})",
            f"gamma(1.5, {1.5 / mean})",
            *[f"beta(1, {1 / mean - 1})"] * (mean < 0.5),
        ]
    )


def _mixed_block(rng, unit, plain):
    """Data that makes a failure likely within a few units of time. If `plain`, a common cause can split it."""
    means = {"rate": 0.1, "mu": 0.4, "life": 10, "mdt": 3, "chance": 0.3, "fit": 1e8}
    rate, mu, life, mdt, chance, fit = (_drawn(rng, mean, f"{key}_1") for key, mean in means.items())
    shape = rng.choice([0.7, 2, "uniform(0.5, 3)", "shape_1 ~ lognormal(median=1.5, error_factor=2)"])
    constant = rng.choice(
        [{"rate": rate}, {"rate": rate}, {"mttf": life}, {"fit": fit} if unit == "h" else {"rate": 0}]
    )
    repaired = constant | rng.choice([{"mttr": mdt}, {"repair_rate": mu}])
    laws = [
        f"weibull({shape}, {life})",
        f"rayleigh({life})",
        f"shifted_weibull({shape}, {life}, {mdt})",
        f"glm({chance}, {rate}, {mu})",
        f"periodic_test({rate}, 2.3, {mdt})",
        f"0.25*exponential({rate}) + 0.75*weibull({shape}, {life})",
        "periodic_test_repair(0.2, 0.5, 1.7, 0.4)",
        f"periodic_test_full({rng.choice([0, 0.2])}, 0.3, 0.5, 1.7, 0.4, 0.05, {rng.choice([0, 0.2])}, 1, 0.9, 0.05)",
    ]
    ways = [constant, repaired, repaired, {"q": chance}, {"p": chance}, *({"life": rng.choice(laws)} for _ in "abc")]
    return rng.choice(ways + [repaired | {"initial": "down"}] * 2 * (not plain))


def mixed_model(seed):
    """Groups, common causes, repair, tests, a unit of time and uncertain values, all of which Open-PSA can hold."""
    rng = random.Random(seed)
    unit = rng.choice(UNITS)
    graph, branches = nx.DiGraph(time_unit=unit), []
    for part in rng.sample(["a", "насос", "pump 1", "G1", "system_fails"], rng.randint(1, 3)):
        size = rng.choice([1, 1, 2, 3])
        caused = size > 1 or rng.random() < 0.3
        data = _mixed_block(rng, unit, caused)
        if (size == 1 and caused) or rng.random() < 0.3:
            data |= {"units": 3, "need": rng.randint(1, 2)}
        if caused:
            factors = [{"ccf_beta": 0.2}, {"ccf_mgl": 0.3}, {"ccf_alpha": "0.8 0.2"}, {"ccf_phi": "0.7 0.3"}]
            data |= {"ccf": f"G{len(branches) + 1}"} | rng.choice(
                [*factors, {"ccf_beta": 1}][: 1 if "units" in data else 5]
            )
            if rng.random() < 0.3 and data.keys().isdisjoint({"mttr", "repair_rate"}):
                data["ccf_split"] = "probability"
        branches.append([f"{part}{'+' * i}" for i in range(size)])
        graph.add_nodes_from(branches[-1], **data)
    last = ["in"]
    for branch in branches:
        beside = last != ["in"] and rng.random() < 0.5
        graph.add_edges_from((tail, head) for tail in (["in"] if beside else last) for head in branch)
        last = last * beside + branch
    graph.add_edges_from((tail, "out") for tail in last)
    return rbd.Diagram(graph)


def is_uncertain(model):
    return any(word in str(dict(model.blocks)) for word in ("normal(", "uniform(", "gamma(", "beta("))
