"""A model as the kernel's simulator reads it. kernel/simulation.hpp and signals.hpp say what each field is."""

import itertools
from collections import namedtuple
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rbd.analysis.advice import cannot_simulate
from rbd.analysis.compile import Compiled
from rbd.analysis.notes import missing_numbers
from rbd.base.arithmetic import worked_out
from rbd.base.errors import InputError, TooLargeError, located
from rbd.dependence.rates import is_mended, rates_of
from rbd.dependence.tested.faults import Found, Unit, common_faults, faults_of, units_of
from rbd.laws.combined import Share
from rbd.laws.law import Law, is_lasting, is_timed
from rbd.laws.markov import Markov
from rbd.laws.tested import FullPeriodicTest, PeriodicTest, RepairedPeriodicTest
from rbd.model.block import Block, block_of, service_of
from rbd.model.coupling import coupled_sets, queues, waking_order
from rbd.model.standby_conditions import Condition
from rbd.solver.circuit import Circuit
from rbd.solver.gates.logic import FALSE, TRUE, Literal, Logic, leaf
from rbd.solver.networks.as_gates import Gated
from rbd.solver.networks.network import SINK, SOURCE

UNIFORM, EXPONENTIAL, _NONE = 0, 1, -1  # streams of random numbers; those after them are `Plant.sources`
_MOST_UNITS = 10**7
_Duration = namedtuple("_Duration", "stream scale")
_Gate = namedtuple("_Gate", "need inputs")
_Joint = namedtuple("_Joint", "works need")
_Wire = namedtuple("_Wire", "tail head works")
_Wiring = namedtuple("_Wiring", "blocks gates joints wires")
_State = namedtuple("_State", "up heads rates")
_Fields = namedtuple("_Fields", "wiring groups crews stop_when_down reserve streams faults")
_Fault = namedtuple("_Fault", "wait hits")
_Hit = namedtuple("_Hit", "group tests repair")
_NEVER, _AT_ONCE = _Duration(_NONE, 0.0), _Duration(UNIFORM, 0.0)


class _Group(NamedTuple):
    units: int = 0
    need: int = 1
    running: int = 0
    life: _Duration = _NEVER
    repair: _Duration = _NEVER
    dead: float = 0.0
    prone: float = 1.0
    waiting_pace: float = 0.0
    dormant_rate: float = 0.0
    switch_p: float = 1.0
    switch_rate: float = 0.0
    waits_while: int = FALSE
    rank: int = 0
    load_factors: Sequence[float] = ()
    loaded_by: Sequence[tuple[int, float]] = ()
    followers: Sequence[int] = ()
    queue: int = _NONE
    reserve: float = 0.0
    first_test: float = 0.0
    test_interval: float = 0.0
    states: Sequence[_State] = ()


class Plant:
    """It is sent to other processes, so it keeps only `fields` and `sources`, and what a caller asks of it."""

    def __init__(self, model: Compiled) -> None:
        made = _Maker(model)
        self.fields, self.sources = made.fields(), list(made.streams)
        self.timed = any(is_timed(block.life) for block in model.contents.blocks.values() if block.name in made.blocks)
        self.mended = any(map(is_mended, made.blocks.values()))


class _Maker:
    def __init__(self, compiled: Compiled) -> None:
        self.model, everything = compiled.contents, compiled.variables
        self.joints = [(TRUE, 1), (TRUE, 1)]
        if gates := compiled.gates():
            self.logic, root = gates
            self.wires = [(SOURCE, SINK, root)]
        else:
            self.logic = Logic(Circuit(len(everything)))
            gated = Gated(*compiled.network()[:2], self.logic)
            if (whole := gated.as_literal()) is None:
                self.joints, self.wires = gated.as_network()
            else:
                self.wires = [(SOURCE, SINK, whole)]
        self.leaves = {name: leaf(Circuit.block(i)) for i, name in enumerate(everything)}
        self.blocks = self._needed(everything)
        if problem := missing_numbers(self.model, list(self.blocks.values())):
            raise InputError(problem)
        if refused := cannot_simulate(compiled, self.blocks.values()):
            raise InputError(located(self.model.where, "{}, cannot be simulated. {}".format(*refused)))
        if sum(block.units for block in self.blocks.values()) > _MOST_UNITS:
            raise TooLargeError(f"A simulation holds at most {_MOST_UNITS:,} units. Solve the model instead.")
        self.streams: dict[Law | Block, int] = {}

    def _needed(self, blocks: Mapping[str, Block]) -> dict[str, Block]:
        """Those that the structure reads, and any that are tied to others."""
        roots = {*(x for x, _ in self.joints), *(x for _, _, x in self.wires)}
        read = {x & ~1 for x in roots}
        for gate in sorted(self.logic.gates):
            read.update(x & ~1 for x in self.logic.gates[gate].inputs if gate in read)
        kept = {name for name, x in self.leaves.items() if x in read}
        kept = kept.union(*(tied for tied in coupled_sets(blocks) if tied & kept))
        return {name: blocks[name] for name in sorted(kept)}  # the order in which they start, and so queue for a crew

    def fields(self) -> _Fields:
        blocks, logic = self.blocks, self.logic
        waits = {name: self._condition(x) for name, b in blocks.items() if (x := service_of(b).standby_for) is not None}
        loads = {name: [(self._condition(x), k) for x, k in service_of(b).loaded_by] for name, b in blocks.items()}
        # A block is one group; but each unit that is a state graph or a tested channel is one of its own, under a gate.
        sizes = [
            block.units if isinstance(block.life, Markov) or service_of(block).channel else 1
            for block in blocks.values()
        ]
        starts = list(itertools.accumulate(sizes, initial=0))
        own = {name: range(starts[i], starts[i + 1]) for i, name in enumerate(blocks)}
        gates: list[_Gate] = []
        lines = dict.fromkeys(self.leaves.values(), TRUE) | {FALSE: FALSE}

        def gate(need: int, inputs: list[int]) -> int:
            gates.append(_Gate(need, inputs))
            return 2 * (starts[-1] + len(gates))

        def line(x: Literal) -> int:
            return lines[x & ~1] ^ (x & 1)

        for name, block in blocks.items():
            units = [2 * (1 + group) for group in own[name]]
            lines[self.leaves[name]] = units[0] if len(units) == 1 else gate(block.need, units)
        for literal, (need, inputs) in logic.gates.items():
            lines[literal] = gate(need, [line(x) for x in inputs])

        crews = queues(blocks.values())
        queue = {block.name: i for i, (_, members) in enumerate(crews) for block in members}
        rank = {name: i for i, name in enumerate(waking_order(blocks.values()))}
        followers: dict[str, list[int]] = {name: [] for name in blocks}
        for name, block in blocks.items():
            for other in dict.fromkeys(service_of(block).others()):
                followers[other].append(own[name][0])
        groups = [
            self._group(block)._replace(
                waits_while=line(waits.get(name, FALSE)),
                rank=rank.get(name, len(rank)),
                loaded_by=[(line(other), factor) for other, factor in loads[name]],
                followers=followers[name],
                queue=queue.get(name, _NONE),
            )
            for name, block in blocks.items()
            for _ in own[name]
        ]
        faults = self._faults({name: own[name] for name, block in blocks.items() if service_of(block).channel})
        joints = [_Joint(line(x), need) for x, need in self.joints]
        return _Fields(
            wiring=_Wiring(len(groups), gates, joints, [_Wire(u, v, line(x)) for u, v, x in self.wires]),
            groups=groups,
            crews=[count for count, _ in crews],
            stop_when_down=self.model.stop_when_down,
            reserve=float(self.model.time_reserve),
            streams=2 + len(self.streams),
            faults=faults,
        )

    def _faults(self, groups: Mapping[str, range]) -> list[_Fault]:
        """Of the tested channels, from the group of each of their units."""
        places = [place for own in groups.values() for place in own]
        owners = [self.blocks[name] for name, own in groups.items() for _ in own]
        units = [unit for name in groups for unit, count in units_of(self.blocks[name]) for _ in range(count)]

        def hit(i: int, unit: Unit, found: Found) -> _Hit:
            if (mean := unit.mttr if found == Found.AT_ONCE else unit.mrt) is None:
                repair = self._duration(service_of(owners[i]).repair, None)
            else:
                repair = self._duration(None, 1 / mean) if mean else _AT_ONCE
            return _Hit(places[i], list(map(tuple, unit.tests_for(found))), _NEVER if found == Found.NEVER else repair)

        alone = (fault for i, unit in enumerate(units) for fault in faults_of({i: unit}, unit.hidden, unit.detected))
        return [
            _Fault(self._duration(None, rate), [hit(i, units[i], found) for i, found in hits.items()])
            for rate, hits in (*alone, *common_faults(owners, units))
        ]

    def _condition(self, condition: Condition) -> Literal:
        if isinstance(condition, str):
            return self.leaves[condition]
        return self.logic.at_least(condition.need, [self._condition(part) for part in condition.parts])

    def _duration(self, source: Law | Block | None, rate: Any) -> _Duration:
        if rate is not None:
            return _Duration(EXPONENTIAL, 1 / rate) if (rate := worked_out(rate)) else _NEVER
        assert source is not None
        return _Duration(2 + self.streams.setdefault(source, len(self.streams)), 1.0)

    def _group(self, block: Block) -> _Group:
        life, service = block.life, service_of(block)
        assert life is not None
        if service.channel:
            return _Group(1, 1, 1)
        if service.shorts:
            return _Group(1, 1, 1, self._duration(block, None))
        group = _Group(block.units, block.need, block.units)
        if isinstance(life, Share) and not is_lasting(life):
            whole = block_of(block.name, life.law, block.units, block.need, service)
            return self._group(whole)._replace(prone=life.share)
        if isinstance(life, Markov):
            return _Group(states=_states(life))
        if isinstance(life, PeriodicTest | RepairedPeriodicTest):
            values = vars(life)
            repair = self._duration(None, values["repair_rate"]) if isinstance(life, FullPeriodicTest) else _AT_ONCE
            tests = {"first_test": values["first"], "test_interval": values["interval"]}
            return group._replace(life=self._duration(None, values["rate"]), repair=repair, **tests)
        rates = rates_of(block)
        waits = service.standby_for is None and (service.spare != "hot" or service.switched)
        return group._replace(
            running=block.need if waits else block.units,
            life=self._duration(life, rates.failure),
            repair=self._duration(service.repair, rates.repair),
            dead=worked_out(rates.dead),
            waiting_pace=float(service.spare == "hot"),
            dormant_rate=worked_out(service.dormant_rate),
            switch_p=worked_out(service.switch_p),
            switch_rate=worked_out(service.switch_rate),
            load_factors=service.load_factors,
            reserve=worked_out(service.time_reserve),
        )


def _states(law: Markov) -> list[_State]:
    arrows: list[dict[int, float]] = [{} for _ in law.up]
    for tail, head, rate in law.transitions():
        if value := worked_out(rate):
            arrows[tail][head] = arrows[tail].get(head, 0.0) + value
    return [
        _State(up, list(own), list(itertools.accumulate(own.values())))
        for up, own in zip([*law.up.tolist(), True], [*arrows, law.initial], strict=True)
    ]
