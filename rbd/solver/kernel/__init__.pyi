from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Poll: TypeAlias = Callable[[float], None]
_Matrix: TypeAlias = NDArray[np.float64]

class NoRoom(MemoryError): ...

class Sweep:
    def __init__(
        self,
        vertices: Sequence[tuple[int, int]],
        links: Sequence[tuple[int, int, int, bool]],
        source: int,
        sink: int,
        blocks: int,
        directed: bool,
        memory: int,
        poll: _Poll,
    ) -> None: ...
    def record(self, poll: _Poll, /) -> bool: ...
    def truncated(self, most: int, guide: Sequence[Sequence[float]], poll: _Poll, /) -> Sweep: ...
    def clear(self) -> None: ...
    def branches(self, most: int, /) -> tuple[list[list[int]], int]: ...
    @property
    def work(self) -> float: ...
    @property
    def exact(self) -> bool: ...
    @property
    def bytes(self) -> int: ...

class Circuit:
    def __init__(
        self, nodes: Sequence[tuple[int, int, Sequence[int]]], sweeps: Sequence[Sweep], outputs: Sequence[int], /
    ) -> None: ...
    def evaluate(
        self, rows: NDArray[np.int64], p: _Matrix, q: _Matrix, f: _Matrix | None, upper: bool, poll: _Poll
    ) -> _Matrix: ...
