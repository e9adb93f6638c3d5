"""Asks one of Graphviz's engines for positions. It is told sizes and numbers only, and none of a user's text."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from typing import Any, NamedTuple

from rbd.present.drawing.graphviz import graph_of, hushed
from rbd.present.drawing.layout.arcs import shared_clusters
from rbd.present.drawing.layout.frames import PAD
from rbd.present.drawing.layout.graph import Graph, Spot
from rbd.present.drawing.layout.joints import straight
from rbd.present.drawing.layout.scene import Box, Frame, Point, Run, Scene, Shape


class Ranked(NamedTuple):
    centres: list[Point]  # of the spots
    frames: list[Frame]
    shapes: list[Shape]  # of the links
    curves: list[Run]


def centres_by(engine: str, graph: Graph, pinned: Mapping[int, Point]) -> list[Point]:
    """On a scale at which a link is about 1 long. Those that are `pinned`, on that scale, stay where they are."""
    lines = [f"overlap=true; splines=none; start=1; root=n{graph.first}", 'node [shape=box, label="", fixedsize=true]']
    # Sizes are seen to later. osage, which packs each cluster in rows, needs some to go by.
    lines.append("pack=40; node [width=1, height=0.6]" if engine == "osage" else "K=1; node [width=0.1, height=0.1]")
    lines += ["mode=sgd"] * (engine == "neato" and not pinned)  # its usual method often leaves a ring twisted
    lines += [f'n{i} [pos="{x:.6f},{-y:.6f}!"]' for i, (x, y) in pinned.items()]
    lines += [f"n{i}" for i in range(len(graph.spots))]
    lines += _clusters(graph, graph.spots) if engine == "osage" else ()
    pairs = dict.fromkeys(tuple(sorted(link[:2])) for link in graph.links if link.tail != link.head)
    lines += [f"n{a} -- n{b}" for a, b in pairs]
    if engine == "sfdp":  # it takes random numbers before it seeds them, so a small layout goes first and seeds them
        _laid_out("graph", ["start=1; a -- b -- c"], engine)
    objects, _ = _laid_out("graph", lines, engine)
    found = [(x / 72, y / 72) for i in range(len(graph.spots)) for x, y in _points(objects[f"n{i}"]["pos"])]
    anchor = next(iter(pinned), None)  # the engine moves the whole to the origin
    dx, dy = (0, 0) if anchor is None else (a - b for a, b in zip(pinned[anchor], found[anchor], strict=True))
    return [pinned.get(i, (x + dx, y + dy)) for i, (x, y) in enumerate(found)]


def ranked(graph: Graph) -> Ranked:
    """By dot, which also leads the wires. To it, a block on a link is one more node."""
    spots, edges = list(graph.spots), []
    for link in graph.links:
        if link.block:
            home = shared_clusters(spots[end].clusters for end in link[:2]) or ()
            edges += [link._replace(head=len(spots), arrow=False, words=None), link._replace(tail=len(spots))]
            spots.append(Spot(Scene(shapes=[link.block]), home))
        else:
            edges.append(link)
    apart = 0.2 if any(link.words for link in edges) else 0.45
    apart += 0.25 * graph.downwards
    lines = [
        f"rankdir={'TB' if graph.downwards else 'LR'}; nodesep=0.3; ranksep={apart}; nslimit=20; labeljust=l",
        'node [label="", fixedsize=true]',
        "edge [arrowsize=0.7" + ", tailport=s, headport=n" * graph.downwards + "]",
    ]
    tallest = max(spot.size[1] for spot in spots)
    spare = [(tallest - spot.size[1]) * graph.downwards for spot in spots]  # below each, so that a row's tops are level
    for i, spot in enumerate(spots):
        (width, height), (shape, *more) = spot.size, spot.scene.shapes
        outline = "ellipse" if shape.look.get("shape") in ("circle", "ellipse") and not more else "box"
        lines.append(f"n{i} [shape={outline}, width={width / 72:.4f}, height={(height + spare[i]) / 72:.4f}]")
    lines += _clusters(graph, spots)
    for i, link in enumerate(edges):
        words = f", label={_room_for(link.words)}" if link.words else ""
        lines.append(f"n{link.tail} -> n{link.head} [id={i}, dir={'forward' if link.arrow else 'none'}{words}]")
    objects, led = _laid_out("digraph", lines, "dot")

    centres = [(x, y - spare[i] / 2) for i in range(len(spots)) for x, y in _points(objects[f"n{i}"]["pos"])]
    count = len(graph.spots)
    shapes = [spot.scene.shapes[0].moved(*centre) for spot, centre in zip(spots[count:], centres[count:], strict=True)]
    curves = []
    for i, link in enumerate(edges):
        # Where dot gives up on a wire, it is drawn straight.
        points = _points(text) if (text := led[i].get("pos")) else straight(centres[link.tail], centres[link.head])
        if text and text.startswith("e,"):
            points = [*points[1:-1], *straight(points[-1], points[0])]
        if graph.downwards:
            points = _from_foot(points, spots[link.tail], centres[link.tail], tallest)
        curves.append(Run(points, link.look, link.arrow and points[-4] != points[-1]))
        if link.words:
            shapes.append(link.words.moved(*(_points(led[i]["lp"])[0] if "lp" in led[i] else points[1])))
    frames = []
    for i, cluster in enumerate(graph.frames.paths):
        if corners := objects.get(f"cluster{i}", {}).get("bb"):
            left, bottom, right, top = map(float, corners.split(","))
            frames.append(Frame(cluster, Box(left, -top, right, -bottom)))
    return Ranked(centres[:count], frames, shapes, curves)


def _from_foot(points: list[Point], spot: Spot, centre: Point, row: float) -> list[Point]:
    """A wire that dot has led from the bottom of the spot's row. To the next row it is straight, where dot's wavers."""
    foot = centre[0], centre[1] + spot.size[1] / 2
    below = points if points[-1][1] - points[0][1] > row else straight(points[0], points[-1])
    return [*straight(foot, below[0])[:-1], *below]


def _room_for(words: Shape) -> str:
    size = f'WIDTH="{words.width + 6:.0f}" HEIGHT="{words.height + 4:.0f}"'
    return f'<<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="0"><TR><TD {size}></TD></TR></TABLE>>'


def _clusters(graph: Graph, spots: Sequence[Spot]) -> Iterator[str]:
    """Each that holds a spot is opened within those around it. Graphviz joins subgraphs of one name."""
    number = {cluster: i for i, cluster in enumerate(graph.frames.paths)}
    members = defaultdict(list)
    for i, spot in enumerate(spots):
        members[spot.clusters].append(f"n{i}")
    for path, nodes in members.items():
        for cluster in path:
            title = graph.frames.titles[cluster]
            yield f"subgraph cluster{number[cluster]} {{ margin={PAD}; label=" + (
                _room_for(title) if title.width else '""'
            )
        yield "\n".join(nodes) + "}" * len(path)


def _laid_out(kind: str, lines: Sequence[str], engine: str) -> tuple[dict[str, Any], dict[int, Any]]:
    """The nodes and clusters by name, and the edges that have an id."""
    with graph_of("\n".join([f"{kind} {{", *lines, "}"])) as graph, hushed() if engine == "sfdp" else nullcontext():
        found = json.loads(graph.draw(format="json0", prog=engine))
    objects = {each["name"]: each for each in found["objects"]}
    return objects, {int(edge["id"]): edge for edge in found.get("edges", ()) if "id" in edge}


def _points(text: str) -> list[Point]:
    pairs = (point.split(",") for point in text.removeprefix("e,").split())
    return [(float(x), -float(y)) for x, y in pairs]
