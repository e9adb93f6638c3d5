"""Lays out a whole block diagram: convolves it, and sets its groups and meshes inside each other."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise

from rbd.present.drawing.layout import groups
from rbd.present.drawing.layout.arcs import Arcs, Piece, group
from rbd.present.drawing.layout.frames import Frames
from rbd.present.drawing.layout.joints import restyled
from rbd.present.drawing.layout.mesh import Setting, stages
from rbd.present.drawing.layout.scene import Scene, Shape, alone

Part = tuple[Piece, bool]


def lay_out(arcs: Arcs, terminals: Sequence[Shape], frames: Frames, limit: int) -> Scene:
    arcs.join_junctions()
    if arcs.find_bridges():
        arcs.join_junctions()
    arcs.convolve()
    for path in sorted(frames.paths.values(), key=len, reverse=True):
        arcs.enclose(path)
    builder = _Builder(frames, limit)
    left = arcs.all()
    if len(arcs.vertices) == 2 and len(left) == 1 and (left[0].two_way or left[0].tail is arcs.source):
        parts = _members(Piece("series", parts=[(left[0].piece, left[0].tail is not arcs.source)]), 0)
        row = [builder.scene(piece, turned, 1, 0) for piece, turned in parts if not piece.bare]
    else:
        row = builder.mesh(arcs, 1, 0)
    row = [alone(terminals[0]), *row, alone(terminals[1])]
    area = sum((scene.width + groups.GAP) * (scene.above + scene.below + 2 * groups.GAP) for scene in row)
    flat = groups.folded(row, max(groups.WIDEST, math.sqrt(2 * area))).flattened()
    flat.wires = restyled(flat.wires)
    frames.finish(flat)
    return flat


class _Builder:
    def __init__(self, frames: Frames, limit: int) -> None:
        self.frames, self.limit = frames, limit

    def mesh(self, mesh: Arcs, flow: int, depth: int) -> list[Scene]:
        return list(stages(mesh, Setting(partial(self.scene, depth=depth), self.frames, depth, self.limit, flow)))

    def scene(self, root: Piece, turned: bool, flow: int, depth: int) -> Scene:
        """Of a piece that is in `depth` frames already. Groups may nest to any depth."""
        listed: list[tuple[Piece, bool, int, int, int]] = []
        stack = [(root, turned, flow, depth)]
        while stack:
            piece, turned, flow, depth = stack.pop()
            flow, inside = -flow if turned else flow, max(depth, len(piece.clusters or ()))
            members = _members(piece, inside)
            listed.append((piece, turned, flow, depth, len(members)))
            stack += [(*member, flow, inside) for member in reversed(members)]
        done: list[Scene] = []
        for piece, turned, flow, depth, count in reversed(listed):
            clusters = piece.clusters or ()
            scene = self._joined(piece, [done.pop() for _ in range(count)], flow, max(depth, len(clusters)))
            done.append(self.frames.around(groups.mirrored(scene) if turned else scene, clusters[depth:]))
        return done[0]

    def _joined(self, piece: Piece, members: list[Scene], flow: int, depth: int) -> Scene:
        if piece.kind == "series":
            return groups.series(members)
        if piece.kind == "parallel":
            return groups.parallel(members)
        if piece.mesh:
            return groups.levelled(groups.series(self.mesh(piece.mesh, flow, depth)))
        if piece.shape and piece.shape.opened and flow:
            return piece.shape.opened if flow > 0 else groups.mirrored(piece.shape.opened)
        if piece.shape:
            return groups.vote(members, piece.shape) if piece.kind == "vote" else alone(piece.shape)
        if piece.scene:
            return piece.scene
        wire = Scene(0 if piece.bare else 2 * groups.GAP)
        wire.wire((0, 0), (wire.width, 0), look=piece.look)
        return wire


def _members(piece: Piece, depth: int) -> list[Part]:
    """A group's members, with those of inner groups of its kind. Neighbours in one further cluster become one."""
    members = list(_spread(piece))
    if piece.kind != "series":
        members.sort(key=lambda member: member[0].rank)
    if piece.kind not in ("series", "parallel"):
        return members

    homes = [(member.clusters or ())[depth : depth + 1] for member, _ in members]
    if piece.kind == "parallel":
        first = {home: i for i, home in reversed(list(enumerate(homes)))}
        order = sorted(range(len(members)), key=lambda i: first[homes[i]] if homes[i] else i)
        members, homes = [members[i] for i in order], [homes[i] for i in order]
    else:  # a wire or a voter between two members of a cluster is in its frame
        held = [i for i, (member, _) in enumerate(members) if member.clusters is not None]
        for before, after in pairwise(held):
            if homes[before] == homes[after]:
                homes[before:after] = [homes[before]] * (after - before)
    gathered: list[Part] = []
    for home, run in groupby(zip(homes, members, strict=True), key=lambda pair: pair[0]):
        parts = [member for _, member in run]
        gathered += [(group(piece.kind, parts), False)] if home and len(parts) > 1 else parts
    return gathered


def _spread(piece: Piece) -> Iterator[Part]:
    stack = list(reversed(piece.parts))
    while stack:
        member, turned = stack.pop()
        if member.kind == piece.kind != "vote":
            inner = [(part, turned != also) for part, also in member.parts]
            stack += inner if turned else inner[::-1]
        else:
            yield member, turned
