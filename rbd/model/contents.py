"""What the checked contents of every kind of model have in common."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from rbd.base.units import HOURS
from rbd.model.block import Block
from rbd.model.common_cause import CommonCause
from rbd.model.sketch.sketch import Attributes, Cluster
from rbd.model.sketch.spelling import NOT_READ

FORMAT_VERSION = 1

# Nodes and edges, with the attributes from which the rules give the same model again.
Attributed: TypeAlias = tuple[dict[Hashable, dict[str, Any]], list[tuple[Hashable, Hashable, dict[str, Any]]]]


@dataclass(frozen=True, kw_only=True)
class Contents:
    """Nothing in it is changed once it is made, so that models may share it."""

    blocks: Mapping[str, Block]
    causes: Sequence[CommonCause] = ()
    stop_when_down: bool = False  # no block ages while the system is down
    time_reserve: float = 0.0  # how long an outage of the whole system is tolerated
    directed: bool = True
    name: str = ""
    style: Attributes = field(default_factory=dict)
    clusters: Mapping[str, Cluster] = field(default_factory=dict)
    notes: Sequence[str] = ()
    default_time: float | None = None
    time_unit: str = HOURS
    where: str = ""  # for messages
    block_where: Mapping[str, str] = field(default_factory=dict)
    files: Sequence[str] = ()  # those that it was read from, which no drawing or formula may replace

    @property
    def has_times(self) -> bool:
        """Whether its unit of time matters."""
        return self.time_unit != HOURS or any(block.life and block.life._timed for block in self.blocks.values())

    def block_styles(self) -> Iterable[tuple[str, Attributes]]:
        """What each place of a block says that is no part of the block."""
        raise NotImplementedError

    def unread(self) -> Iterator[tuple[str | None, str]]:
        """The attributes in `NOT_READ` that hold a number, each with its block; or None, for the graph."""
        for name, style in [(None, self.style), *self.block_styles()]:
            for key, value in style.items():
                if key.lower() in NOT_READ and str(value).strip()[:1].isdigit():
                    yield name, key.lower()

    def graph_attributes(self) -> dict[str, Any]:
        operation: dict[str, Any] = {
            "stop_when_down": self.stop_when_down and "true",
            "time_reserve": self.time_reserve,
        }
        operation["time_unit"] = self.time_unit != HOURS and self.time_unit
        return {"rbd_format": FORMAT_VERSION, **{key: value for key, value in operation.items() if value}, **self.style}

    def attributed(self) -> Attributed:
        raise NotImplementedError

    def block_attributes(self) -> dict[str, dict[str, Any]]:
        """Each block's data and common cause, as the attributes of a graph."""
        attributes = {name: block._attributes() for name, block in self.blocks.items()}
        for cause in self.causes:
            for member in cause.members:
                attributes[member].update(cause.attributes())
        return attributes
