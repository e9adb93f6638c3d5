"""Families of large diagrams with known answers, for the tests and the benchmark."""

import random
from itertools import pairwise

import networkx as nx

# Corner to corner at p = 0.9 with perfect terminals, found by independent programs.
GRIDS = {
    ("links", 8): 0.975661264482072,
    ("links", 10): 0.975661623141559,
    ("links", 12): 0.975661630270355,
    ("nodes", 8): 0.972263855223447,
    ("nodes", 10): 0.972317685702713,
    ("nodes", 12): 0.972325043069533,
    ("directed", 8): 0.971786900836442,
    ("directed", 12): 0.971997698717388,
    ("directed", 16): 0.972020967765590,
}


def grid(kind, size, **data):
    """`links` fail, or `nodes` do, or nodes do and the edges are `directed` right and down."""
    data = data or {"p": 0.9}
    graph = nx.grid_2d_graph(size, size)
    ends = {"source": (0, 0), "sink": (size - 1, size - 1)}
    if kind == "directed":
        graph = nx.DiGraph(sorted(edge) for edge in graph.edges)
    if kind == "links":
        graph.add_edges_from(list(graph.edges), **data)
    else:
        graph.add_nodes_from(set(graph) - set(ends.values()), **data)
    graph.graph.update(ends)
    return graph


def bridge_probability(p):
    return 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5


def edge_bridges(count, p):
    """Bridges in series, undirected, with their blocks on edges."""
    graph = nx.Graph(source=0, sink=count)
    for i in range(count):
        a, b = f"a{i}", f"b{i}"
        graph.add_edges_from([(i, a), (a, i + 1), (a, b), (i, b), (b, i + 1)], p=p)
    return graph


def node_bridges(count, p):
    """The same as an acyclic digraph with blocks on nodes, which is the form that the peers take."""
    graph = nx.DiGraph()
    before = ["in"]
    for i in range(count):
        a, b, c, d, e = blocks = [f"{letter}{i}" for letter in "abcde"]
        graph.add_nodes_from(blocks, p=p)
        graph.add_edges_from((tail, head) for tail in before for head in (a, b))
        graph.add_edges_from([(a, c), (b, d), (a, e), (b, e), (e, c), (e, d)])
        before = [c, d]
    graph.add_edges_from((tail, "out") for tail in before)
    return graph


def wide(blocks, q):
    """Ten parallel groups in series. Gives the graph and its reliability."""
    graph = nx.MultiGraph()
    for u, v in pairwise(["in", *(f"j{i}" for i in range(9)), "out"]):
        graph.add_edges_from([(u, v)] * (blocks // 10), q=q)
    return graph, (1 - q ** (blocks // 10)) ** 10


def deep(blocks, p):
    """Each level is a block in series with (a block in parallel with the next level)."""
    graph, value = nx.MultiDiGraph(), 0.0
    for u, v in pairwise(["in", *(f"j{i}" for i in range(blocks // 2))]):
        graph.add_edge(u, v, p=p)
        graph.add_edge(v, "out", p=p)
        value = p * (1 - (1 - p) * (1 - value))
    return graph, value


def shuffled(graph, seed):
    """The same diagram with its nodes and edges given in another order."""
    rng = random.Random(seed)
    nodes, edges = list(graph.nodes(data=True)), list(graph.edges(data=True))
    rng.shuffle(nodes)
    rng.shuffle(edges)
    other = type(graph)(**graph.graph)
    other.add_nodes_from(nodes)
    other.add_edges_from(edges)
    return other


def ring_tree(links, **data):
    """A binary tree of rings of three. Each is joined to its parent by three links. From one leaf to a far one."""
    rings = (links + 3) // 6
    graph = nx.Graph(source=(rings // 2, 0), sink=(rings - 1, 1))
    for ring in range(rings):
        for i in range(3):
            graph.add_edge((ring, i), (ring, (i + 1) % 3), **data)
            if ring:
                graph.add_edge((ring, i), ((ring - 1) // 2, i), **data)
    return graph


def three_tree(links, seed=1, **data):
    """Each new node is joined to the corners of a random triangle. From the first node to the last."""
    rng, nodes = random.Random(seed), links // 3 + 2
    graph, triangles = nx.Graph(source=0, sink=nodes - 1), [(0, 1, 2)]
    graph.add_edges_from([(0, 1), (0, 2), (1, 2)], **data)
    for v in range(3, nodes):
        a, b, c = rng.choice(triangles)
        graph.add_edges_from([(v, a), (v, b), (v, c)], **data)
        triangles += [(a, b, v), (a, c, v), (b, c, v)]
    return graph


def complete(nodes, **data):
    graph = nx.Graph(source=0, sink=nodes - 1)
    graph.add_edges_from(nx.complete_graph(nodes).edges, **data)
    return graph
