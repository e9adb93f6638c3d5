"""A block: one physical part, or one group of identical units."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from rbd.base.errors import InputError, did_you_mean, listed, quoted
from rbd.base.units import HOURS
from rbd.base.values import Parameter, Value, as_attribute, as_text, count_of
from rbd.laws.law import Law
from rbd.laws.markov import Markov
from rbd.laws.parse import LAW_KEYS, is_in_hours, law_of
from rbd.model.service import PLAIN, REPAIR_KEYS, SERVICE_KEYS, Service, service_of


class _Unsaid(int):
    """A default that can be told from the same number, given."""


_UNSAID = _Unsaid(1)


@dataclass(frozen=True, init=False, eq=False, repr=False, slots=True)
class Block:
    """One part of a system. Its name is its identity: used in two places, it is still one part.

    Give one kind of failure data at most. A number may also be the name of a symbol, a sympy
    Symbol, or a distribution as text. A block without data can stand in formulas, but gives no numbers.

    Parameters
    ----------
    name : str
    p, q : optional
        The fixed probability of working, or of having failed.
    rate, mttf, mtbf, fit : optional
        A constant failure rate, its inverse, or failures per 1e9 hours.
    life : optional
        A life law, its text as in DOT, a frozen scipy.stats distribution, or a `StateGraph`.
    units, need : int, optional
        A group of identical units, of which `need` must work. The data is that of one unit.
    **service
        Any other attribute that a block takes in DOT. For redundancy: `spare`, `dormant_rate`,
        `switch_p`, `switch_rate`, `standby_for`, `load_factors`, `loaded_by`, `short_rate`,
        `short_q`, `wiring` and `modes`. For repair: `mttr`, `repair_rate`, `repair`, `crews`,
        `crew_pool`, `time_reserve` and `initial`. For planning: `cost`, that of one unit.

    Examples
    --------
    >>> Block("fan", mttf=40000, units=4, need=3)
    Block('fan', mttf=40000, units=4, need=3)
    """

    name: str
    life: Law | None
    units: int
    need: int
    _service: Service

    def __init__(
        self,
        name: str,
        *,
        p: object = None,
        q: object = None,
        rate: object = None,
        mttf: object = None,
        mtbf: object = None,
        fit: object = None,
        life: object = None,
        units: int = _UNSAID,
        need: int = 1,
        **service: object,
    ) -> None:
        if name is None or not str(name):
            raise InputError('A block has no name. Give it one, as in Block("pump", p=0.9).')
        data = {"p": p, "q": q, "rate": rate, "mttf": mttf, "mtbf": mtbf, "fit": fit, "life": life}
        given = [(key, value) for key, value in data.items() if value is not None]
        try:
            if len(given) > 1:
                raise InputError(two_data([key for key, _ in given]))
            for key in service.keys() - SERVICE_KEYS:
                guess = did_you_mean(key, [*LAW_KEYS, *SERVICE_KEYS, "units", "need"])
                raise InputError(f"there is no attribute {quoted(key)}.{guess} help(rbd.Block) lists them.")
            law, group = law_of(*given[0]) if given else None, group_of(units, need)
            said = {key: value for key, value in service.items() if value is not None}
            served = service_of(said, said, law, *group, sized=units is not _UNSAID) if said else PLAIN
            self._set(str(name), law, *group, served)
        except InputError as error:
            raise InputError(f"block {quoted(name)}: {error}") from None

    def _set(self, name: str, life: Law | None, units: int, need: int, service: Service) -> None:
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "life", life)
        object.__setattr__(self, "units", units)
        object.__setattr__(self, "need", need)
        object.__setattr__(self, "_service", service)

    @classmethod
    def _of(cls, name: str, life: Law | None, units: int = 1, need: int = 1, service: Service = PLAIN) -> Self:
        """From parts that are checked already."""
        block = object.__new__(cls)
        block._set(name, life, units, need, service)
        return block

    def copy(self, *, prefix: str) -> "Block":
        """An independent block with the same data, named `prefix.name`."""
        service = self._service if self._service.plain else self._service.renamed(lambda name: prefixed(prefix, name))
        return self._of(prefixed(prefix, self.name), self.life, self.units, self.need, service)

    def _replace(self, **attributes: Any) -> "Block":
        """Checked afresh, with these attributes in place of its own. None takes one away."""
        replaced = [keys for keys in (LAW_KEYS, REPAIR_KEYS) if not keys.isdisjoint(attributes)]
        kept: dict[str, Any] = {k: v for k, v in self._attributes().items() if not any(k in keys for keys in replaced)}
        return Block(self.name, **kept | attributes)

    def _values(self) -> list[Value]:
        return [*(self.life._values() if self.life else ()), *(() if self._service.plain else self._service.values())]

    def _check_unit(self, unit: str) -> None:
        """For a block that was made outside the model that it joins."""
        if unit != HOURS and is_in_hours(self.life, self._values()):
            raise InputError(
                f"block {quoted(self.name)} was converted to hours, but the model is in {unit}. "
                f"Give its numbers in {unit}, without a unit."
            )

    def _parameters(self) -> list[str]:
        return [value.name for value in self._values() if isinstance(value, Parameter)]

    def _bind(self, values: Mapping[str, object]) -> "Block":
        if not any(getattr(value, "key", None) in values for value in self._values()):
            return self
        service = self._service if self._service.plain else self._service.bind(values)
        return self._of(self.name, self.life and self.life._bind(values), self.units, self.need, service)

    def _attributes(self) -> dict[str, object]:
        """Its data as the attributes of a graph."""
        attributes: dict[str, object] = {}
        if self.life is not None:
            key, value = self.life._attribute()
            attributes[key] = as_attribute(value)
        if self.units > 1:
            attributes.update(units=self.units, need=self.need)
        return attributes if self._service is PLAIN else attributes | self._service.attributes()

    def _describe(self) -> str:
        """Its data in the words of a DOT file; empty if it has none."""
        if (data := getattr(self.life, "_data", None)) is not None:  # it has a derived law
            return str(data) + f", units={self.units}, need={self.need}" * (self.units > 1)
        pairs = self._attributes().items()
        return ", ".join(
            f"{k}={as_text(v) if isinstance(v, float) else repr(v) if isinstance(v, Markov) else v}" for k, v in pairs
        )

    def _identity(self) -> tuple[object, ...]:
        return self.name, self.life, self.units, self.need, self._service

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Block) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(filter(None, [repr(self.name), self._describe()]))})"


def two_data(what: list[str]) -> str:
    return f"it has two kinds of failure data, {listed(what)}. Keep one."


def group_of(units: object, need: object) -> tuple[int, int]:
    if type(units) in (int, _Unsaid) and type(need) is int and units == need == 1:
        return 1, 1
    size, needed = count_of("units", units), count_of("need", need)
    if needed > size:
        raise InputError(f"need={needed} is more than units={size}. Lower need, or raise units.")
    return size, needed


def prefixed(prefix: str, name: str) -> str:
    if not isinstance(prefix, str) or not prefix:
        raise InputError('A copy needs a prefix for the names of its blocks, as in copy(prefix="b2").')
    return f"{prefix}.{name}" if prefix[-1].isalnum() else prefix + name
