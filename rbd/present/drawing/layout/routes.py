"""Finds the wires that join some chosen shapes of a block diagram."""

from collections import defaultdict
from collections.abc import Collection

from rbd.present.drawing.layout.scene import Box, Look, Point, Scene, Wire


def with_route(flat: Scene, classes: Collection[str], pen: Look) -> list[Wire]:
    """The wires, with `pen` on each that is left when dead ends are cut back to the shapes of these classes."""
    shapes = [shape for shape in flat.shapes if shape.look.get("class") in classes]
    boxes = [shape.box.grown(0.1) for shape in shapes]
    known: dict[Point, Point | int] = {}
    for point in {point for wire in flat.wires for point in wire[:2]}:
        spot = Box(*point, *point)
        known[point] = next((i for i, box in enumerate(boxes) if box.meets(spot)), point)
    there: dict[Point | int, set[int]] = defaultdict(set)
    for i, wire in enumerate(flat.wires):
        there[known[wire.start]].add(i)
        there[known[wire.end]].add(i)
    kept = set(range(len(flat.wires)))
    terminals = {i for i, shape in enumerate(shapes) if shape.look["class"] == "terminal"}
    loose = list(there)
    while loose:
        if len(there[end := loose.pop()]) == 1 and end not in terminals:
            kept.remove(i := there[end].pop())
            for other in (known[flat.wires[i].start], known[flat.wires[i].end]):
                there[other].discard(i)
                loose.append(other)
    return [wire._replace(look={**wire.look, **pen}) if i in kept else wire for i, wire in enumerate(flat.wires)]
