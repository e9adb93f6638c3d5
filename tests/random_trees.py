"""Random fault trees with their truth tables, and the answers that follow from any truth table."""

import random
from dataclasses import dataclass
from functools import reduce

import networkx as nx
import numpy as np

import rbd

COHERENT = ["and", "or", "and", "or", "atleast"]
EVERY_KIND = [*COHERENT, *COHERENT, "not", "xor", "nand", "nor", "iff", "imply", "cardinality"]


@dataclass
class Table:
    """`down[s]` says whether the system is down in state s, whose bit i says that names[i] has failed."""

    names: list
    down: np.ndarray

    def failed(self, i):
        return (np.arange(len(self.down)) >> i & 1).astype(bool)

    def unavailability(self, q):
        weight = np.ones(len(self.down))
        for i, name in enumerate(self.names):
            weight *= np.where(self.failed(i), q[name], 1 - q[name])
        return weight[self.down].sum()

    def _minimal(self, holds):
        states = np.arange(len(holds))
        covered = holds.copy()  # some subset of the state, itself included, holds
        for i in range(len(self.names)):
            covered |= self.failed(i) & covered[states ^ 1 << i]
        smaller = reduce(
            np.logical_or, [self.failed(i) & covered[states ^ 1 << i] for i in range(len(self.names))], False
        )
        return {
            frozenset(n for i, n in enumerate(self.names) if s >> i & 1) for s in states[holds & ~np.array(smaller)]
        }

    def cuts(self):
        return self._minimal(self.down)

    def paths(self):
        return self._minimal(~self.down[::-1])


def table_of_diagram(case):
    return Table(list(case.data), ~case.states()[1][::-1])


def random_tree(seed, most_events=10, least_events=3, kinds=None):
    """The top gate, each event's q, and the truth table."""
    rng = random.Random(seed)
    kinds = kinds or (EVERY_KIND if seed % 2 else COHERENT)
    q = {
        f"e{i}": rng.choice([rng.uniform(0.02, 0.9), 10 ** rng.uniform(-4, -1)])
        for i in range(rng.randint(least_events, most_events))
    }
    states = np.arange(2 ** len(q))
    made = [(rbd.Event(name, q=q[name]), (states >> i & 1).astype(bool)) for i, name in enumerate(q)]
    if rng.random() < 0.2:
        made.append((rbd.HouseEvent("house", state := rng.random() < 0.5), np.full(len(states), state)))
    unused, share = list(range(len(made))), rng.choice([0.1, 0.4, 0.7])
    while True:
        kind = rng.choice(kinds)
        size = {"not": 1, "imply": 2}.get(kind, rng.choice([2, 2, 3, 3, 4]))
        chosen = set()
        while len(chosen) < min(size, len(made)):
            fresh = unused and (rng.random() > share or len(made) > 5 * len(q) or not chosen)
            chosen.add(rng.choice(unused) if fresh and not chosen >= set(unused) else rng.randrange(len(made)))
        chosen = rng.sample(sorted(chosen), len(chosen))
        unused = [i for i in unused if i not in chosen]
        values = [made[i][1] for i in chosen]
        count, n = sum(value.astype(int) for value in values), len(values)
        k = rng.randint(kind == "atleast", n)
        k_max = rng.randint(k, n)
        value = {
            "and": count == n, "or": count > 0, "atleast": count >= k, "not": count == 0, "xor": count % 2 == 1,
            "nand": count < n, "nor": count == 0, "iff": reduce(np.equal, values), "imply": ~values[0] | values[-1],
            "cardinality": (k <= count) & (count <= k_max),
        }[kind]  # fmt: skip
        limits = {"atleast": {"k": k}, "cardinality": {"k": k, "k_max": k_max}}.get(kind, {})
        made.append((rbd.Gate(kind, [made[i][0] for i in chosen], **limits), value))
        if not unused:
            return made[-1][0], q, Table(list(q), value)
        unused.append(len(made) - 1)


def shuffled_xml(path, seed):
    """An Open-PSA file with new names, and its definitions and inputs in a new order."""
    from lxml import etree

    rng, root = random.Random(seed), etree.parse(str(path)).getroot()
    old = sorted({element.get("name") for element in root.iter() if element.get("name")})
    new = dict(zip(old, (f"x{n}" for n in rng.sample(range(10 * len(old)), len(old))), strict=True))
    for element in list(root.iter()):
        if element.get("name"):
            element.set("name", new[element.get("name")])
        if element.tag in ("define-fault-tree", "model-data", "and", "or", "atleast", "xor"):
            element[:] = rng.sample(list(element), len(element))
    return etree.tostring(root)


def upside_down(tree):
    return nx.DiGraph(tree.graph.reverse())
