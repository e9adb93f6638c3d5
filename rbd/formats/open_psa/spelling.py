"""The elements and the names of Open-PSA's XML."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any

from lxml import etree

from rbd.base.names import Names, plain_name
from rbd.base.values import as_text
from rbd.laws.open_psa_expressions import NUMBER

_NAME = etree.XMLSchema(
    etree.XML('<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="name" type="NCName"/></schema>')
)


def element_of(tag: str, *children: Any, **attributes: str) -> Any:
    element = etree.Element(tag, attributes)
    element.extend(children)
    return element


def number_element(value: Any) -> Any:
    return element_of(NUMBER, value=as_text(float(value)))


def truth_element(state: bool) -> Any:
    return element_of("constant", value=str(state).lower())


@cache
def _is_name(text: str) -> bool:
    """By the rule of XML Schema, which has the letters of most scripts."""
    element = etree.Element("name")
    element.text = text * text.isprintable()
    return " " not in text and bool(_NAME.validate(element))


def identifiers_of(wanted: Iterable[str]) -> dict[str, str]:
    """Names that the format allows. One that is allowed already is kept."""

    def plain(name: str) -> str:
        letters = "".join(x if x != "." and _is_name(f"_{x}") else " " for x in plain_name(name))
        text = "-".join(filter(None, re.sub(" +", "_", letters).split("-")))
        return text if _is_name(text[:1]) else f"e{text}"

    texts = {name: plain(name) for name in wanted}
    fresh = Names((name for name, text in texts.items() if name == text), "{}_{}")
    return {name: text if name == text else fresh.unique(text) for name, text in texts.items()}
