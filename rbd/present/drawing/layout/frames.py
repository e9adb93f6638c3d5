"""The frames of clusters. A frame holds its own members and nothing else, so a scattered cluster has several."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rbd.present.drawing.layout.scene import Box, Frame, Look, Scene, Shape, around

PAD = 10.0
_MOST_MERGED = 40  # frames of one cluster that are tried pair by pair


@dataclass(frozen=True)
class Frames:
    titles: Mapping[str, Shape]  # at the top left of each cluster's frame
    looks: Mapping[str, Look]
    paths: Mapping[str, tuple[str, ...]]  # each cluster after those that it lies in

    def around(self, scene: Scene, clusters: Sequence[str], *, wired: bool = True) -> Scene:
        """Unless it is `wired`, wires may reach it from all sides, and the title keeps to the left of its middle."""
        for cluster in reversed(clusters):
            title = self.titles[cluster]
            width = max(scene.width + 2 * PAD, (title.width + PAD) * (1 if wired else 2))
            whole = Scene(width, scene.above + PAD + title.height, scene.below + PAD)
            whole.frames.append(Frame(cluster, Box(0, -whole.above, width, whole.below)))
            whole.put(scene, x := (width - scene.width) / 2, 0)
            if wired:
                whole.wire((0, 0), (x, 0))
                whole.wire((width - x, 0), (width, 0))
            scene = whole
        return scene

    def finish(self, flat: Scene) -> None:
        """Merges each cluster's frames as far as they take in nothing else, and makes shapes of them."""
        outermost_first = sorted(
            {frame.cluster for frame in flat.frames}, key=lambda name: (len(self.paths[name]), name)
        )
        for cluster in outermost_first:
            self._merge(flat, cluster)
        behind = []
        for frame in sorted(flat.frames, key=lambda frame: len(self.paths[frame.cluster])):
            box, title = frame.box, self._title(frame)
            behind.append(Shape(box.width, box.height, self.looks[frame.cluster], *box.centre))
            behind += [title] if title.width else []
        flat.shapes, flat.frames = [*behind, *flat.shapes], []

    def _title(self, frame: Frame) -> Shape:
        title = self.titles[frame.cluster]
        return title.moved(frame.box.left + 4 + title.width / 2, frame.box.top + 3 + title.height / 2)

    def _merge(self, flat: Scene, cluster: str) -> None:
        own = [frame.box for frame in flat.frames if frame.cluster == cluster]
        if len(own) < 2:
            return
        others = [frame for frame in flat.frames if frame.cluster != cluster]
        reach = around(own).grown(2)
        near = [frame for frame in others if frame.box.meets(reach) and cluster not in self.paths[frame.cluster]]
        outer = [frame.box for frame in near if frame.cluster in self.paths[cluster]]
        strangers = [frame.box.grown(2) for frame in near if frame.cluster not in self.paths[cluster]]
        shapes = [shape for shape in flat.shapes if shape.width and shape.box.meets(reach)]
        rates = [shape.box for shape in shapes if shape.look.get("class") == "rate"]  # may be in it or out of it
        strangers += [s.extent for s in shapes if s.box not in rates and not any(map(s.extent.meets, own))]
        wires = [box for box in (*flat.lines(), *rates) if box.meets(reach)]

        def fits(box: Box) -> bool:
            title = self._title(Frame(cluster, box)).box
            inside = all(around([other, box]) == other for other in outer if other.meets(box))
            whole = all(around([box, rate]) == box for rate in rates if rate.meets(box))
            return inside and whole and not any(map(box.meets, strangers)) and not any(map(title.meets, wires))

        merged = [whole] if fits(whole := around(own)) else own
        for box in sorted(merged) if len(merged) <= _MOST_MERGED else ():
            for other in sorted(merged, key=lambda other: around([box, other]).width + around([box, other]).height):
                if box in merged and other in merged and other != box:
                    both = around([box, other])
                    rest = [third for third in merged if around([third, both]) != both]
                    if not any(map(both.meets, rest)) and fits(both):
                        merged, box = [*rest, both], both
        flat.frames = [*others, *(Frame(cluster, box) for box in merged)]
