"""What can happen next to blocks that depend on each other. kernel/history.cpp follows the same rules."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from rbd.base.arithmetic import combined, product, total
from rbd.base.values import Value
from rbd.dependence.chains.captions import any_of, units_down
from rbd.dependence.rates import is_mended, rates_of
from rbd.laws.markov import Markov
from rbd.model.block import Block, service_of
from rbd.model.coupling import queues, waking_order
from rbd.model.standby_conditions import holds


class Units(NamedTuple):
    working: int  # and no spares
    waiting: int = 0
    broken: int = 0
    switch_ok: bool = True
    asleep: bool = False
    inner: int = 0  # the state of a block that is a state graph


class State(NamedTuple):
    members: tuple[Units, ...]
    lines: tuple[tuple[int, ...], ...]  # for each set of crews, whose units have failed: first those in repair

    def changed(self, i: int, units: Units) -> "State":
        return State((*self.members[:i], units, *self.members[i + 1 :]), self.lines)


Outcomes: TypeAlias = list[tuple[Value, State]]


class Cluster:
    def __init__(self, blocks: Sequence[Block]) -> None:
        """A block with a `need` of 0 is like units that the structure counts."""
        self.blocks = blocks
        self._rates = [rates_of(block) for block in blocks]
        self._number = {block.name: i for i, block in enumerate(blocks)}
        self._waking = [self._number[name] for name in waking_order(blocks)]
        self._mended = any(map(is_mended, blocks))
        found = queues(blocks)
        self._crews = [crews for crews, _ in found]
        self._line = {self._number[b.name]: line for line, (_, members) in enumerate(found) for b in members}
        self._untidy = [
            i for i, b in enumerate(blocks) if self._rates[i].repair == 0 and self._rates[i].failure is not None
        ]
        self._arrows: dict[tuple[int, int], list[tuple[Value, int]]] = {}
        for i, block in enumerate(blocks):
            for tail, head, rate in block.life.transitions() if isinstance(block.life, Markov) else ():
                self._arrows.setdefault((i, tail), []).append((rate, head))

    def _running(self, i: int) -> int:
        block, service = self.blocks[i], service_of(self.blocks[i])
        waits = service.standby_for is None and (service.spare != "hot" or service.switched)
        return block.need if waits else block.units

    def _is_up(self, state: State, name: str) -> bool:
        return state.members[self._number[name]].working >= self.blocks[self._number[name]].need

    def _inside(self, i: int, inner: int) -> Units:
        law = self.blocks[i].life
        assert isinstance(law, Markov)
        return Units(int(law.up[inner]), inner=inner)

    def start(self) -> Outcomes:
        new = [
            Units(self._running(i), block.units - self._running(i), asleep=service_of(block).standby_for is not None)
            for i, block in enumerate(self.blocks)
        ]
        outcomes: Outcomes = [(1.0, State(tuple(new), ((),) * len(self._crews)))]
        for i, block in sorted(enumerate(self.blocks), key=lambda pair: pair[1].name):  # the order in a crew's line
            if isinstance(block.life, Markov):
                starts = block.life.initial.items()
                outcomes = [(product(a, b), s.changed(i, self._inside(i, x))) for a, s in outcomes for x, b in starts]
            elif (dead := self._rates[i].dead) != 0:
                # Spares are looked at first, so that none that is dead is switched in.
                for ran in [False] * new[i].waiting + [True] * new[i].working:
                    alive = [(product(a, combined("-", 1.0, dead)), s) for a, s in outcomes]
                    failed = [(product(a, dead, b), x) for a, s in outcomes for b, x in self._failed(s, i, ran)]
                    outcomes = _merged(alive + failed)
        return self._settled(outcomes)

    def moves(self, state: State, *, ageing: bool) -> Outcomes:
        """Each next state, with the rate of going there."""
        moves: Outcomes = []
        for i, units in enumerate(state.members):
            if ageing and (units.broken < self.blocks[i].units or service_of(self.blocks[i]).switch_rate):
                moves += self._ageing(state, i)
            if units.broken:
                moves += self._mending(state, i)
        return [(rate, after) for rate, after in self._settled(moves) if after != state]

    def _ageing(self, state: State, i: int) -> Iterator[tuple[Value, State]]:
        units, service, rate = state.members[i], service_of(self.blocks[i]), self._rates[i].failure
        if rate is None:
            for own, head in self._arrows.get((i, units.inner), ()):
                yield own, state.changed(i, self._inside(i, head))
            return
        dormant = rate if service.spare == "hot" else service.dormant_rate
        loads = [factor for other, factor in service.loaded_by if not holds(other, partial(self._is_up, state))]
        loads += service.load_factors[: units.broken][-1:]
        running = dormant if units.asleep else product(*loads, rate)
        for ran, count, each in ((True, units.working, running), (False, units.waiting, dormant)):
            for chance, after in self._failed(state, i, ran) if count and each != 0 else ():
                yield product(float(count), chance, each), after
        if service.switch_rate and units.switch_ok and (units.waiting or units.asleep or self._mended):
            yield service.switch_rate, state.changed(i, units._replace(switch_ok=False))

    def _failed(self, state: State, i: int, ran: bool) -> Outcomes:
        old = state.members[i]
        if not (old.working if ran else old.waiting):
            return [(1.0, state)]
        units = Units(old.working - ran, old.waiting - (not ran), old.broken + 1, old.switch_ok, old.asleep)
        if i in self._line:
            state = self._lined(state, self._line[i], [*state.lines[self._line[i]], i])
        if not (ran and units.waiting and units.switch_ok):
            return [(1.0, state.changed(i, units))]
        chance = service_of(self.blocks[i]).switch_p
        switched = units._replace(working=units.working + 1, waiting=units.waiting - 1)
        return _merged([(chance, state.changed(i, switched)), (combined("-", 1.0, chance), state.changed(i, units))])

    def _lined(self, state: State, line: int, members: list[int]) -> State:
        crews = self._crews[line]
        new = (*sorted(members[:crews]), *members[crews:])
        return State(state.members, (*state.lines[:line], new, *state.lines[line + 1 :]))

    def _mending(self, state: State, i: int) -> Iterator[tuple[Value, State]]:
        units, rate, line = state.members[i], self._rates[i].repair, self._line.get(i)
        count = units.broken if line is None else state.lines[line][: self._crews[line]].count(i)
        if not count or not rate:
            return
        if line is not None:
            rest = list(state.lines[line])
            rest.remove(i)
            state = self._lined(state, line, rest)
        runs = units.working < self._running(i)
        switch_ok = units.switch_ok or (runs and units.working + 1 == self.blocks[i].need)
        mended = Units(units.working + runs, units.waiting + (not runs), units.broken - 1, switch_ok, units.asleep)
        yield product(float(count), rate), state.changed(i, mended)

    def _settled(self, outcomes: Outcomes) -> Outcomes:
        """With each standby block awake or asleep, as the others now ask."""
        for i in self._waking:
            outcomes = [(product(a, b), after) for a, state in outcomes for b, after in self._woken(state, i)]
        return _merged((chance, self._tidied(state)) for chance, state in outcomes)

    def _woken(self, state: State, i: int) -> Outcomes:
        units, service = state.members[i], service_of(self.blocks[i])
        assert service.standby_for is not None
        asleep = holds(service.standby_for, partial(self._is_up, state))
        if asleep == units.asleep:
            return [(1.0, state)]
        state = state.changed(i, units._replace(asleep=asleep))
        outcomes: Outcomes = [(1.0, state)]
        chance = service.switch_p if units.switch_ok else 0.0
        for _ in range(0 if asleep or chance == 1 else units.working):  # each unit starts, or has failed
            missed = [(product(a, combined("-", 1.0, chance)), self._failed(s, i, True)[0][1]) for a, s in outcomes]
            outcomes = _merged([*((product(a, chance), s) for a, s in outcomes), *missed])
        return outcomes

    def _tidied(self, state: State) -> State:
        """Without what can no longer matter, so that more states are equal."""
        for i in self._untidy:
            if (units := state.members[i]).working < (block := self.blocks[i]).need:
                state = state if i in self._line else state.changed(i, Units(0, 0, block.units))
            elif not (units.switch_ok or units.waiting or units.asleep or self._mended):
                state = state.changed(i, units._replace(switch_ok=True))
        return state

    def words(self, state: State, lumped: Mapping[str, Sequence[str]] | None = None) -> list[str]:
        """What is amiss, for the name of a state; or for its label, given what each lumped block stands for."""
        found = []
        for block, units in zip(self.blocks, state.members, strict=True):
            if isinstance(block.life, Markov):
                found.append(f"{block.name}: {block.life.states[units.inner]}")
            elif units.broken and lumped is not None:
                found.append(units_down(block, units.broken, lumped.get(block.name, ())))
            elif units.broken:
                found.append(f"{block.name} down" if block.units == 1 else f"{units.broken} of {block.name} down")
            if not units.switch_ok or (units.waiting and units.working < block.need):
                found.append(f"switch of {block.name} failed")
        for crews, line in zip(self._crews, state.lines, strict=True):
            if len(set(line)) > 1 and len(line) > crews:
                waiting = (self.blocks[i].name for i in line[crews:])
                found.append(f"waiting: {' then '.join(any_of((lumped or {}).get(x, [x])) for x in waiting)}")
        return found


def _merged(outcomes: Iterable[tuple[Value, State]]) -> Outcomes:
    chances: dict[State, list[Value]] = {}
    for chance, state in outcomes:
        if chance != 0:
            chances.setdefault(state, []).append(chance)
    return [(total(*found), state) for state, found in chances.items()]
