"""Makes names plain, and unique."""

import unicodedata
from collections.abc import Hashable, Iterable

INVISIBLE = "\u00ad\u200b\u200e\u200f\u2060\ufeff"
_PLAIN = str.maketrans(
    dict.fromkeys(INVISIBLE, "") | dict.fromkeys("\u00a0\u2007\u202f", " ") | dict.fromkeys("\u2010\u2011\u2212", "-")
)
_LOW_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def plain_name(name: str) -> str:
    """Names that look the same are one: with composed accents, plain spaces and hyphens, and nothing invisible."""
    return name if name.isascii() else unicodedata.normalize("NFC", name.translate(_PLAIN))


def symbol_name(text: str) -> str:
    """λ₄ is λ4, as under NFKC. The rest of NFKC is left out, since it would read the power λ² as the symbol λ2."""
    return text if text.isascii() else text.translate(_LOW_DIGITS)


class Labelled(list[str]):
    """Names that are data, with the words that a reader is shown in place of some."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        super().__init__(names)
        self.labels: dict[Hashable, str] = {}


def labels_of(names: Iterable[Hashable]) -> dict[Hashable, str]:
    """What each is called in a table."""
    labels = names.labels if isinstance(names, Labelled) else {}
    return {name: labels[name].replace("\n", " ") if name in labels else str(name) for name in names}


class Names:
    """Hands out names that differ from each other and from those taken."""

    def __init__(self, taken: Iterable[Hashable] = (), pattern: str = "{}#{}") -> None:
        self.taken = set(taken)
        self._pattern = pattern
        self._last: dict[str, int] = {}

    def unique(self, wanted: str) -> str:
        name = wanted
        while name in self.taken:
            self._last[wanted] = self._last.get(wanted, 1) + 1
            name = self._pattern.format(wanted, self._last[wanted])
        self.taken.add(name)
        return name


class Unsaid(str):
    """A default that can be told from the same word, given. It gives way where the model calls for another."""


def if_said(word: str) -> str | None:
    return None if isinstance(word, Unsaid) else word
