"""Parses XML with entities, DTDs and the network off, and says where each element stands."""

from collections.abc import Iterator
from typing import Any, NamedTuple, NoReturn

from rbd.formats.files import PathLike, shown
from rbd.model.errors import InputError, listed, quoted


class Element(NamedTuple):
    node: Any
    file: str

    @property
    def tag(self) -> str:
        return str(self.node.tag).rpartition("}")[2]

    @property
    def where(self) -> str:
        return f"{self.file}:{self.node.sourceline}"

    def children(self) -> Iterator["Element"]:
        return (Element(child, self.file) for child in self.node)

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"{self.where}: {message}") from None

    def check(self, *allowed: str) -> None:
        """Refuses text, and attributes beyond these: to drop either could change the answer."""
        node = self.node
        for key in node.keys():  # noqa: SIM118 (an element iterates over its children)
            if key not in allowed and not key.startswith("{"):
                takes = f"It takes {listed(allowed)}" if allowed else "It takes none"
                self.fail(f"<{self.tag}> has the attribute {quoted(key)}. {takes}: remove it, or change the element.")
        if (node.text and not node.text.isspace()) or (node.tail and not node.tail.isspace()):
            self.fail(f"there is text in or after <{self.tag}>. Remove it, or put it in an element such as <label>.")

    def attribute(self, key: str) -> str:
        value: str = self.node.get(key, "").strip()
        if not value:
            self.fail(f'<{self.tag}> has no {key}. Add {key}="...".')
        return value


def is_xml(data: bytes) -> bool:
    """Whether the first sign is <, in any usual encoding. No DOT file begins so."""
    return data[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


def parse(data: bytes, path: PathLike) -> Element:
    from lxml import etree

    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        reason = error.msg.rpartition(", line ")[0] or error.msg
        raise InputError(
            f"{shown(path)}:{error.lineno}: the XML is malformed ({reason.strip()}). Mend it there."
        ) from None
    declared: Any = root.getroottree().docinfo.internalDTD
    if (declared is not None and declared.entities()) or next(root.iter(etree.Entity), None) is not None:
        raise InputError(f"{shown(path)}:1: XML entities are not read. Write out what they stand for.")
    return Element(root, shown(path))
