"""The models on which every export is tried."""

import runpy

import generators
from conftest import ROOT

import rbd

STANDARD = runpy.run_path(str(ROOT / "docs" / "structures.py"))["document"]
NAMES = ["a_b & 50%", "{x}\\y", "$1#2^3~", "<b>|", "насос №1", "=1+1", "泵 é", "a very long name, " * 5]
LIVES = [
    "weibull(1.5, 8000)",
    "normal(5000, 900)",
    "truncated_normal(900, 2000)",
    "lognormal(7, 2)",
    "gamma(2.5, 1e-3)",
]
LIVES += ["rayleigh(700)", "0.3*exponential(1e-3) + 0.7*weibull(2, 900)", "exponential(1e-4)"]


def hundred_blocks():
    graph = generators.edge_bridges(20, 0.9)
    for i, (_, _, data) in enumerate(graph.edges(data=True)):
        data.update(p=None, rate=(i + 1) * 1e-6, block=f"valve {i}")
    return graph


MODELS = {
    **{name: ROOT / "models" / name for name in ("bridge.dot", "ring_network.dot", "tank_overflow.dot", "cooling.xml")},
    "awkward": rbd.series(
        rbd.parallel(rbd.Block(name, life=life) for name, life in zip(NAMES, LIVES, strict=True)),
        rbd.Block("fans", rate=1e-7, units=4, need=3),
    ),
    "tiny": rbd.k_of_n(2, (rbd.Block(name, rate=1e-23) for name in "abc")),
    "hundred": hundred_blocks(),
}
