"""Makes names unique."""

from collections.abc import Hashable, Iterable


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
