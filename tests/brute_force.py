"""Random diagrams, and their reliability by listing every state. It shares no logic with rbd."""

import math
import random
from dataclasses import dataclass, field
from itertools import pairwise

import networkx as nx
import numpy as np

from rbd import Weibull


@dataclass
class Case:
    """A diagram from "in" to "out", in plain lists."""

    directed: bool
    nodes: dict = field(default_factory=dict)  # name: (block or None, k)
    edges: list = field(default_factory=list)  # (tail, head, block or None, two_way)
    data: dict = field(default_factory=dict)  # block: its attributes
    sinks: list = field(default_factory=lambda: ["out"])  # all must be live

    def graph(self):
        graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()

        def attributes(block):
            return {} if block is None else {"block": block, **self.data[block]}

        for name, (block, k) in self.nodes.items():
            graph.add_node(name, **(attributes(block) or {"shape": "point"}), **({"k": k} if k > 1 else {}))
        for tail, head, block, two_way in self.edges:
            graph.add_edge(tail, head, **attributes(block), **({"dir": "both"} if two_way and self.directed else {}))
        if len(nx.Graph(graph).edges) == len(graph.edges):
            return nx.DiGraph(graph) if self.directed else nx.Graph(graph)
        return graph

    def arcs(self):
        """One-way inputs. A wire that is written twice is here once."""
        arcs = []
        for tail, head, block, two_way in self.edges:
            for arc in [(tail, head, block), (head, tail, block)][: 1 + two_way]:
                if tail != head and (block is not None or arc not in arcs):
                    arcs.append(arc)
        return arcs

    def states(self):
        """For each block, whether it works in each of the 2^n states; and whether the system does."""
        numbers = np.arange(2 ** len(self.data))
        up = {name: (numbers >> i & 1).astype(bool) for i, name in enumerate(self.data)}
        works = {None: np.ones(len(numbers), dtype=bool), **up}
        inputs = {name: [] for name in self.nodes}
        for tail, head, block in self.arcs():
            inputs[head].append((tail, works[block]))
        live = dict.fromkeys(self.nodes, ~works[None])
        live["in"] = works[self.nodes["in"][0]]
        changed = True
        while changed:
            changed = False
            for name, (block, k) in self.nodes.items():
                votes = sum((live[tail] & on).astype(np.int8) for tail, on in inputs[name])
                now = live[name] | (works[block] & (votes >= k))
                changed = changed or (now != live[name]).any()
                live[name] = now
        return up, np.all([live[name] for name in self.sinks], axis=0)

    def unit(self, block, time):
        data = self.data[block]
        if "p" in data:
            return data["p"], 1 - data["p"]
        if "q" in data:
            return 1 - data["q"], data["q"]
        exposure = data["rate"] * time if "rate" in data else (time / data["life"].scale) ** data["life"].shape
        return math.exp(-exposure), -math.expm1(-exposure)

    def chances(self, *times):
        """(P, Q) at each time."""
        up, system = self.states()
        results = []
        for time in times:
            weight = np.ones(len(system))
            for block, data in self.data.items():
                p, q = self.unit(block, time)
                n, need = data.get("units", 1), data.get("need", 1)
                terms = [math.comb(n, j) * p**j * q ** (n - j) for j in range(n + 1)]
                weight *= np.where(up[block], sum(terms[need:]), sum(terms[:need]))
            results.append((weight[system].sum(), weight[~system].sum()))
        return results


def random_case(seed, most_blocks=11, timed=True):
    """Mixes every feature. Half grow as nests of groups and bridges, and half are random graphs.

    Nine in ten are drawn again until the system can both work and fail.
    """
    rng = random.Random(seed)
    while True:
        case = _draw(rng, most_blocks, timed)
        system = case.states()[1]
        if seed % 10 == 0 or (system.any() and not system.all()):
            return case


def wide_case(seed):
    """A large graph on which a few blocks stand in many places: wide for the kernel, easy to list."""
    rng = random.Random(seed)
    case = Case(directed=seed % 2 == 0)
    case.data = {f"b{i}": {"p": rng.uniform(0.2, 0.8)} for i in range(9)}
    size = rng.randint(20, 90)
    names = ["in", *range(size), "out"]
    blocks = list(case.data)
    case.nodes = {name: (rng.choice([None, None, *blocks[:3]]) if name in range(size) else None, 1) for name in names}
    pairs = [*pairwise(names), *(rng.sample(names, 2) for _ in range(2 * size))]
    case.edges = [(u, v, rng.choice(blocks), not case.directed or rng.random() < 0.3) for u, v in pairs]
    heads = [head for _, head, _ in case.arcs()]
    for name in rng.sample(range(size), 3 * case.directed):
        case.nodes[name] = (case.nodes[name][0], min(2, heads.count(name)))
    return case


def _draw(rng, most_blocks, timed):
    case = Case(directed=rng.random() < 0.65)
    share = rng.choice([0, 0, 0.1, 0.3])
    on_nodes, on_edges = rng.choice([(0, 0.9), (0.9, 0), (0.5, 0.6), (0.3, 0.3), (0.2, 1)])
    both_ways = rng.choice([0, 0.2, 0.7]) if case.directed else 1

    def block(chance):
        if rng.random() >= chance:
            return None
        if case.data and (rng.random() < share or len(case.data) >= most_blocks):
            return rng.choice(list(case.data)) if share else None
        laws = [{"p": rng.uniform(0.05, 0.99)}, {"q": 10 ** rng.uniform(-9, -1)}]
        if timed:
            laws += [{"rate": rng.uniform(0.1, 1)}, {"life": Weibull(rng.uniform(0.7, 3), rng.uniform(1, 4))}]
        data = rng.choice(laws)
        if rng.random() < 0.1:
            data["units"] = rng.randint(2, 4)
            data["need"] = rng.randint(1, data["units"])
        case.data[name := f"b{len(case.data)}"] = data
        return name

    names, pairs = (_nest if rng.random() < 0.5 else _mesh)(rng, case.directed)
    rng.shuffle(pairs)
    rng.shuffle(names)
    case.nodes = {name: (block(on_nodes / (6 if name in ("in", "out") else 1)), 1) for name in names}
    case.edges = [(u, v, block(on_edges), rng.random() < both_ways) for u, v in pairs]
    voters = rng.choice([0, 0.15, 0.5]) if case.directed else 0
    heads = [head for _, head, _ in case.arcs()]
    for name in names:
        if name != "in" and heads.count(name) > 1 and rng.random() < voters:
            case.nodes[name] = (case.nodes[name][0], rng.choice([2, rng.randint(2, heads.count(name))]))
    return case


def _mesh(rng, directed):
    names = ["in", *range(rng.randint(1, 9)), "out"]
    backwards = rng.choice([0, 0.15, 0.5])
    pairs = []
    for _ in range(rng.randint(len(names), 3 * len(names))):
        i, j = sorted(rng.sample(range(len(names)), 2))
        j = min(j, i + 4) if rng.random() < 0.98 else i
        pairs.append((names[j], names[i]) if rng.random() < backwards else (names[i], names[j]))
    return names, pairs


def _nest(rng, directed):
    names, pairs = ["in", "out"], [("in", "out")]
    for _ in range(rng.randint(1, 6)):
        u, v = pairs.pop(rng.randrange(len(pairs)))
        a, b, c, d, e = range(len(names), len(names) + 5)
        shapes = [
            [(u, a), (a, v)],
            [(u, v), (u, v)],
            [(u, a), (u, b), (a, b), (a, v), (b, v)],
            [(u, a), (u, b), (a, c), (a, d), (b, c), (b, d), (c, v), (d, v)],
            [(u, a), (u, b), (u, c), (a, d), (b, d), (c, d), (d, v)],
            [(u, a), (u, b), (a, c), (b, d), (a, e), (b, e), (e, c), (e, d), (c, v), (d, v)],
            [(u, a), (a, u), (a, v), (v, a)],
        ]
        pairs += (new := rng.choice(shapes))
        names += sorted({end for pair in new for end in pair} - {u, v})
    return names, pairs
