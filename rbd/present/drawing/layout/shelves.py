"""Sets boxes side by side in rows, and rows on sheets, in their own order."""

from collections.abc import Sequence

from rbd.present.drawing.layout.scene import Box

PAGE_SHAPE = 0.64  # the height of what a page holds, over its width
_GAP = 40.0


def shelved(boxes: Sequence[Box], width: float, height: float) -> list[list[tuple[int, float, float]]]:
    """For each sheet: the number of each box on it, and how far that is moved. Rows are centred."""
    rows: list[list[int]] = [[]]
    for i, box in enumerate(boxes):
        if rows[-1] and sum(boxes[j].width + _GAP for j in rows[-1]) + box.width > width:
            rows.append([])
        rows[-1].append(i)
    sheets: list[list[tuple[int, float, float]]] = [[]]
    y = 0.0
    for row in rows:
        tall = max(boxes[i].height for i in row)
        if y and y + tall > height:
            sheets.append([])
            y = 0
        x = -(sum(boxes[i].width + _GAP for i in row) - _GAP) // 2
        for i in row:
            sheets[-1].append((i, x - boxes[i].left, y - boxes[i].top))
            x += boxes[i].width + _GAP
        y += tall + _GAP
    return sheets
