"""The drawing of a model, or as much of it as a page can hold."""

from rbd.model.errors import TooLargeError
from rbd.present.document import Item, Paragraph, Picture
from rbd.present.drawing import picture
from rbd.present.report.findings import Findings


def drawing_of(found: Findings, format: str) -> list[Item]:
    try:
        data = picture(found.model, format, top=found.solution.top, data_labels=False)
    except TooLargeError as error:
        return [Paragraph(str(error))]
    return [Picture("The fault tree" if found.tree else "The block diagram", lambda _: data, "", 0.85)]
