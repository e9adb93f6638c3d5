"""Parses XML with entities, DTDs and the network off, and says where each element stands."""

import re
from collections.abc import Iterator
from typing import Any, NoReturn

from rbd.base.errors import InputError, did_you_mean, listed, quoted

DEEPEST = 256  # libxml2's own limit
_DECLARATION = re.compile(r"\s*<\?xml\b[^<>]*\?>", re.IGNORECASE)
_TAG = re.compile(r"<[^<>]*>")
_CURLY = re.compile(r'(=\s*)(?:[“”„"]([^“”"]*+)[“”"]|[‘’]([^‘’"]*+)[‘’])')


class Element:
    __slots__ = ("file", "node", "tag")

    def __init__(self, node: Any, file: str) -> None:
        self.node, self.file = node, file
        self.tag: str = node.tag
        if self.tag[0] == "{":
            self.tag = self.tag.rpartition("}")[2]

    @property
    def where(self) -> str:
        return f"{self.file}:{self.node.sourceline}"

    def children(self) -> Iterator["Element"]:
        return iter([Element(child, self.file) for child in self.node])

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"{self.where}: {message}") from None

    def check(self, *allowed: str) -> None:
        """Refuses text, and attributes beyond these: to drop either could change the answer."""
        node = self.node
        for key in node.keys():  # noqa: SIM118 (an element iterates over its children)
            if key not in allowed and not key.startswith("{"):
                takes = f"It takes {listed(allowed)}" if allowed else "It takes none"
                self.fail(
                    f"<{self.tag}> has the attribute {quoted(key)}.{did_you_mean(key, allowed)} "
                    f"{takes}: remove it, or change the element."
                )
        text, tail = node.text, node.tail
        if (text and not text.isspace()) or (tail and not tail.isspace()):
            self.fail(f"there is text in or after <{self.tag}>. Remove it, or put it in an element such as <label>.")

    def attribute(self, key: str) -> str:
        value: str = self.node.get(key, "").strip()
        if not value:
            self.fail(f'<{self.tag}> has no {key}. Add {key}="...".')
        return value


def parse(text: str, file: str) -> Element:
    from lxml import etree

    if declaration := _DECLARATION.match(text):  # the text is decoded already
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    first = None
    for mend in (str, _straightened):
        parser = etree.XMLParser(
            resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
        )
        try:
            root = etree.fromstring(mend(text).encode(errors="replace"), parser)
            break
        except etree.XMLSyntaxError as error:
            first = first or error
    else:
        assert first is not None
        reason = (first.msg.rpartition(", line ")[0] or first.msg).strip()
        if "depth" in reason:
            raise InputError(
                f"{file}:{first.lineno}: elements nest over {DEEPEST} deep, the limit. Name the inner ones."
            )
        raise InputError(f"{file}:{first.lineno}: the XML is malformed ({reason}). Mend it there.")
    declared: Any = root.getroottree().docinfo.internalDTD
    if (declared is not None and declared.entities()) or next(root.iter(etree.Entity), None) is not None:
        raise InputError(f"{file}:1: XML entities are not read. Write out what they stand for.")
    return Element(root, file)


def _straightened(text: str) -> str:
    """With plain quotes and spaces in its tags, for those of a word processor."""
    if text.isascii():
        return text
    return _TAG.sub(lambda tag: _CURLY.sub(r'\1"\2\3"', tag[0].replace("\xa0", " ")), text)


def to_usual_case(root: Element, tags: dict[str, str]) -> None:
    """Spells tags as in `tags`, whose keys are in lower case, and attributes in lower case."""
    usual = set(tags.values())
    for node in root.node.iter():
        tag = node.tag
        if tag not in usual:
            space, brace, name = tag.rpartition("}")
            node.tag = space + brace + tags.get(name.lower(), name)
        for key in node.keys():  # noqa: SIM118 (an element iterates over its children)
            if not key.islower() and key[0] != "{" and key.lower() not in node.attrib:
                node.set(key.lower(), node.attrib.pop(key))
    root.tag = root.node.tag.rpartition("}")[2]
