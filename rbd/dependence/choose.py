"""Chooses the method for spares, load and repair, and so gives the circuit independent blocks with one law each."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from rbd.base.arithmetic import Operation
from rbd.base.errors import InputError, listed, names, quoted
from rbd.base.names import Names
from rbd.base.values import Expr
from rbd.dependence.chains.generation import Down, Generator, obstacle
from rbd.dependence.chains.law import ChainLaw
from rbd.dependence.derived_laws import SIMULATE, Derived, NoMethod, Unsolved
from rbd.dependence.open_and_short import Modes
from rbd.dependence.pieces import Piece, blocks_under, inputs_of, merged, pieces_of
from rbd.dependence.rates import is_mended, rates_of
from rbd.dependence.renewal.renewal import Renewal
from rbd.dependence.renewal.succession import Succession, of_branches, of_group, takes_group
from rbd.dependence.standby import as_branch, as_units, branches_of
from rbd.laws.combined import DutyCycle
from rbd.laws.law import Law
from rbd.laws.markov import MOST_STATES, Markov
from rbd.laws.named import Fixed
from rbd.laws.tested import Glm
from rbd.model.block import Block
from rbd.model.common_cause import Share
from rbd.model.contents import Contents
from rbd.model.coupling import coupled_sets, queues
from rbd.model.service import PLAIN
from rbd.solver.circuit import WORKING, Circuit, Kind, Node
from rbd.solver.networks.solve import Solved, solved

_SURELY_SMALL = 12  # blocks, whose states need not be counted beforehand


class System(NamedTuple):
    solved: Solved
    blocks: list[Block]  # independent ones, as the circuit numbers them
    sources: Sequence[Sequence[Block]]  # for each, the model's blocks that it was made from


def _with(block: Block, **service: Any) -> Block:
    return Block._of(block.name, block.life, block.units, block.need, replace(block._service, **service))


def _is_cyclic(block: Block) -> bool:
    """Whether its density jumps again and again, which no convolution follows."""
    life = block.life._law if isinstance(block.life, Share) else block.life
    return any(isinstance(law, DutyCycle) for law in getattr(life, "_causes", [life]))


def _alone(block: Block) -> tuple[Circuit, Node, dict[int, Block]]:
    return Circuit(1), Circuit.block(0), {0: block}


class Methods:
    """For the blocks of one model, with its common causes made blocks too."""

    def __init__(self, model: Contents, blocks: list[Block]) -> None:
        self._model, self.blocks = model, blocks
        self._known: dict[Hashable, Law] = {}
        self.simple = all(block._service is PLAIN and not isinstance(block.life, Markov) for block in blocks)
        self._coupled: list[set[int]] = []
        if not self.simple:
            number = {block.name: i for i, block in enumerate(blocks)}
            sets = coupled_sets({block.name: block for block in blocks})
            self._coupled = [{number[name] for name in one} for one in sets]

    def apart(self) -> list[Block]:
        """Each block by itself. One that depends on others has no numbers of its own."""
        if self.simple:
            return self.blocks
        tied = set().union(*self._coupled)
        return [self._tied(block) if i in tied else self.alone(block) for i, block in enumerate(self.blocks)]

    def _tied(self, block: Block) -> Block:
        why = f"the probability of {quoted(block.name)} apart from the blocks that it depends on"
        return Block._of(block.name, block.life and Unsolved(block._describe(), why=why, lasting=not is_mended(block)))

    def alone(self, block: Block) -> Block:
        life, service = block.life, block._service
        if service.plain and not isinstance(life, Markov):
            return block
        if life is None:
            return Block._of(block.name, None, *(block.units, block.need) if self._is_hot(block) else ())
        key = life, block.units, block.need, service
        whole = not self._is_hot(block)
        if key not in self._known:
            self._known[key] = law = self._group_law(block) if whole else self._unit_law(block)
            if isinstance(law, Derived) and block._parameters():
                law.__dict__["_ready"] = False
        return Block._of(block.name, self._known[key], *(() if whole else (block.units, block.need)))

    @staticmethod
    def _is_hot(block: Block) -> bool:
        """Whether its units are independent."""
        rest = replace(block._service, repair=None, crews=None, crew_pool=None, initial="up")
        return (replace(rest, time_reserve=0.0) if block.units == 1 else rest).plain and not queues([block])

    def _unit_law(self, block: Block) -> Law:
        life, service, rates = block.life, block._service, rates_of(block)
        unit = Block._of(block.name, life, service=replace(service, crews=None, crew_pool=None))
        if isinstance(life, Markov):
            return ChainLaw(unit._describe(), build=lambda: life, lasting=life._lasting)
        if service.repair is None or not is_mended(block):
            if rates.dead == 0 and service.time_reserve == 0:
                return life or Fixed("q", 1)
        elif None in rates:
            return self._renewal(unit, lasting=False)
        elif service.time_reserve == 0 and not any(isinstance(rate, Operation) for rate in rates):
            return Glm(rates.dead, rates.failure, rates.repair)
        return self._group_law(unit)

    def _renewal(self, unit: Block, *, lasting: bool) -> Law:
        service = unit._service
        laws = {"life": unit.life, "repair": service.repair}
        down = service.initial == "down"
        return Renewal(unit._describe(), **laws, reserve=service.time_reserve, starts_down=down, lasting=lasting)

    def _group_law(self, block: Block) -> Law:
        service = block._service
        if service.shorts:
            return Modes(block)
        bare = _with(block, time_reserve=0.0)
        if obstacle([bare]) and service.repair is None and takes_group(block) and not _is_cyclic(block):
            return Succession(block._describe(), ending=lambda: of_group(block))
        return self.chain(*_alone(bare), self._running([block]), reserve=service.time_reserve, group=block)

    @staticmethod
    def _running(blocks: Sequence[Block]) -> Down:
        return "runs" if any(map(is_mended, blocks)) else "merged"

    def chain(self, circuit: Circuit, root: Node, blocks: Mapping[int, Block], down: Down, **fields: Any) -> Law:
        """The law of this part of the circuit, by its state graph, or else one that says why there is none."""
        own = list(blocks.values())
        about = fields.get("group", own[0])._describe() if len(own) == 1 else f"the state graph of {len(own)} blocks"
        whose = names(block.name for block in own)
        fields |= {"lasting": down == "merged", "timed": any(block.life and block.life._timed for block in own)}
        if why := obstacle(own, stop_when_down=down == "stops"):
            where = "its state graph" if len(own) == 1 else f"the state graph of {whose}"
            return Unsolved(about, why=f"{why}, in {where}", **fields)
        if len(own) > _SURELY_SMALL and Generator(circuit, root, blocks).is_too_large(down):
            return Unsolved(about, why=f"{whose}: their state graph has over {MOST_STATES:,} states", **fields)

        def build() -> Markov:
            only = own[0].life if root == circuit.block(next(iter(blocks))) and len(own) == 1 == own[0].units else None
            if isinstance(only, Markov):
                return only._until_down() if down == "merged" else only
            return Generator(circuit, root, blocks).graph(down)

        law = ChainLaw(about, build=build, **fields)
        return self._known.setdefault((_shape(circuit, root, blocks), down, fields.get("reserve")), law)

    def _joint(self, circuit: Circuit, root: Node, blocks: Mapping[int, Block], *, coherent: bool) -> Law:
        own = list(blocks.values())
        if not any(map(is_mended, own)) and (order := branches_of(circuit, root, blocks)):
            if not obstacle(own) and (units := as_units(circuit, order, blocks)):
                row = Circuit(len(units))
                return self.chain(row, row.parallel(map(row.block, units)), units, "merged")
            if (obstacle(own) or len(own) > _SURELY_SMALL) and not any(map(_is_cyclic, own)):
                branch = partial(as_branch, circuit, blocks=blocks, alone=self.alone)
                about = f"the standby of {names(block.name for block in own)}"
                return Succession(about, ending=lambda: of_branches(list(map(branch, order))))
        return self.chain(circuit, root, blocks, self._running(own) if coherent else "runs")

    def _merged(
        self, given: Solved, pieces: list[Piece], law: Callable[[Node, dict[int, Block]], Block | Law]
    ) -> System:
        circuit, root, parts = merged(given.circuit, given.root, pieces, len(self.blocks))
        fresh, apart = Names(block.name for block in self.blocks), self.apart()
        blocks, sources = [], []
        for part in parts:
            own = {number: self.blocks[number] for number in (part.numbers if isinstance(part, Piece) else [part])}
            sources.append(members := list(own.values()))
            if not isinstance(part, Piece):
                blocks.append(apart[part])
                continue
            name = members[0].name
            if len(own) > 1:
                name = fresh.unique(" + ".join([block.name for block in members[:4]] + ["others"] * (len(own) > 4)))
            made = law(part.root, own) if all(block.life is not None for block in members) else None
            blocks.append(made if isinstance(made, Block) else Block._of(name, made))
        return System(replace(solved(circuit, root, given.method, None), method=given.method), blocks, sources)

    def _whole(self, given: Solved) -> list[Piece]:
        read = set(given.program.blocks)
        return [Piece(given.root, sorted(read.union(*(one for one in self._coupled if one & read))), [given.root])]

    def _down(self, blocks: Sequence[Block], coherent: bool) -> Down:
        running = self._running(blocks) if coherent else "runs"
        return "stops" if self._model.stop_when_down and running == "runs" else running

    def _is_one(self, given: Solved, coherent: bool) -> bool:
        """Whether what the graph says of the whole system ties all its blocks together."""
        stops = self._model.stop_when_down and self._down(self.blocks, coherent) == "stops"
        return given.root > WORKING and bool(stops or self._model.time_reserve)

    def _one_block(self, root: Node, blocks: Mapping[int, Block]) -> Block | None:
        """The system, where it is one unit, with the system's reserve as its own."""
        (number, block), *others = blocks.items()
        if others or block.units > 1 or root != Circuit.block(number) or block._service.repair is None:
            return None
        return _with(block, time_reserve=self._model.time_reserve) if block._service.time_reserve == 0 else None

    def available(self, given: Solved, coherent: bool) -> System | None:
        """The system whose P is the availability; or None, if that is the given circuit over `apart`."""
        circuit, model = given.circuit, self._model
        if not (self._coupled or self._is_one(given, coherent)):
            return None
        if not given.program.exact:
            why = "blocks that depend on each other, in a structure that was not solved within the budget"
            unsolved = [Block._of(block.name, Unsolved(block._describe(), why=why)) for block in self.blocks]
            return System(given, unsolved, [[block] for block in self.blocks])

        def whole(root: Node, blocks: dict[int, Block]) -> Block | Law:
            if one := self._one_block(root, blocks):
                return self.alone(one)
            down = self._down(list(blocks.values()), coherent)
            return self.chain(circuit, root, blocks, down, reserve=model.time_reserve)

        if self._is_one(given, coherent):
            return self._merged(given, self._whole(given), whole)
        pieces = pieces_of(circuit, given.root, self._coupled)
        return self._merged(given, pieces, lambda root, blocks: self._joint(circuit, root, blocks, coherent=coherent))

    def whole_chain(self, given: Solved, coherent: bool) -> Law:
        blocks = {number: self.blocks[number] for number in self._whole(given)[0].numbers}
        down = self._down(list(blocks.values()), coherent)
        return self.chain(given.circuit, given.root, blocks, down, reserve=self._model.time_reserve)

    def mean_life(self, given: Solved, known: Law | None) -> Expr:
        """The MTTF in closed form, from the state graph of the whole system, which may be `known`."""
        from rbd.dependence.chains.symbolic import Symbolic

        if self._model.time_reserve:
            raise InputError("With a time reserve the MTTF has no closed form here. Ask for the number instead.")
        graph = known._graph if isinstance(known, ChainLaw) else self.state_graph(given, True, "merged")
        return Symbolic(graph, until_down=True).mean_life()

    def state_graph(self, given: Solved, coherent: bool, down: Down | None = None, *, lump: bool = True) -> Markov:
        blocks = {number: self.blocks[number] for number in self._whole(given)[0].numbers}
        if bare := [block.name for block in blocks.values() if block.life is None]:
            raise InputError(
                f"A state graph needs every block's rate, and none is given for {names(bare)}. Give it one."
            )
        if down is None and (down := self._down(list(blocks.values()), coherent)) == "merged":
            down = "ends"
        why = (
            "a time reserve" if self._model.time_reserve else obstacle(blocks.values(), stop_when_down=down == "stops")
        )
        if why:
            raise InputError(f"A state graph has constant rates, and cannot hold {why}. {SIMULATE}")
        return Generator(given.circuit, given.root, blocks, lump=lump).graph(down, named=True)

    def lasting(self, given: Solved, coherent: bool) -> System:
        """The system whose P is the reliability. It lasts as long as each of the parts that it is a series of."""
        circuit, model = given.circuit, self._model

        def first_failure(root: Node, blocks: dict[int, Block]) -> Block | Law:
            (number, block), *others = blocks.items()
            if model.time_reserve:
                if not (one := self._one_block(root, blocks)):
                    return Unsolved("", why="the reliability of several units with one time reserve")
                block = one
            if coherent and not any(map(is_mended, blocks.values())):
                return self._joint(circuit, root, blocks, coherent=True)
            service = block._service
            if not others and root == circuit.block(number) and service.repair is not None:
                if block.units == 1 and service.time_reserve != 0:
                    return self._renewal(block, lasting=True)
                if block.need == block.units and service.time_reserve == 0:
                    life = block.life if service.initial == "up" else Glm(1, 0, 0)
                    return Block._of(block.name, life, block.units, block.need)
            return self.chain(circuit, root, blocks, "merged")

        return self._merged(given, self._factors(given, coherent), first_failure)

    def _factors(self, given: Solved, coherent: bool) -> list[Piece]:
        if self._model.time_reserve or not coherent:
            return self._whole(given)
        mended = {i for i, block in enumerate(self.blocks) if is_mended(block)}
        mended = mended.union(*(one for one in self._coupled if one & mended))
        factors = (blocks_under(given.circuit, x) for x in inputs_of(given.circuit, given.root, Kind.SERIES))
        return pieces_of(given.circuit, given.root, [*self._coupled, *(one for one in factors if one & mended)])

    def in_parts(self, given: Solved, coherent: bool, law: Callable[[Law], Law]) -> System:
        """The series of `lasting`, with `law` of each part's availability in place of a part that is repaired."""

        def part(root: Node, blocks: dict[int, Block]) -> Block | Law:
            (number, block), *others = blocks.items()
            down = self._down(list(blocks.values()), coherent)
            if down == "merged":
                return self._joint(given.circuit, root, blocks, coherent=True)
            if not others and root == Circuit.block(number) and block.units == 1 and obstacle([block]):
                return law(self._unit_law(block))
            return law(self.chain(given.circuit, root, blocks, down))

        pieces = self._whole(given) if self._is_one(given, coherent) else self._factors(given, coherent)
        return self._merged(given, pieces, part)


def _shape(circuit: Circuit, root: Node, blocks: Mapping[int, Block]) -> Hashable:
    """Equal for parts that differ only in their names, which then share one state graph."""
    places = {block.name: str(i) for i, block in enumerate(blocks.values())}
    nodes = {node: i for i, node in enumerate(circuit.below([root]))}
    gates = [
        (kind, places[blocks[number].name] if kind == Kind.BLOCK else number, *map(nodes.__getitem__, inputs))
        for kind, number, inputs in map(circuit.gates.__getitem__, nodes)
    ]
    services = (b._service.renamed(lambda name: places.setdefault(name, str(len(places)))) for b in blocks.values())
    by_name = sorted(range(len(blocks)), key=[block.name for block in blocks.values()].__getitem__)  # it breaks ties
    return (
        *gates,
        *by_name,
        *((b.life, b.units, b.need, service) for b, service in zip(blocks.values(), services, strict=True)),
    )


def _read(system: System) -> list[Block]:
    program = system.solved.program
    return [system.blocks[number] for number in sorted(program.blocks)] if program.exact else system.blocks


def comes_back(system: System, coherent: bool) -> str | None:
    """Why the system's P is not its reliability, if it is not."""
    timed = [block for block in _read(system) if block.life is not None and block.life._timed]
    if mended := [block.name for block in timed if block.life and not block.life._lasting]:
        return f"The system can come back up, as {names(mended)} can."
    return (
        "The system can come back up: with negation, a failure can clear the top event."
        if timed and not coherent
        else None
    )


def unsolved(system: System) -> str | None:
    return next((str(NoMethod(block.life._why)) for block in _read(system) if isinstance(block.life, Unsolved)), None)


def notes_on_methods(system: System, *, joined: bool = True) -> list[str]:
    notes = []
    read = sorted(system.solved.program.blocks)
    if joined and (several := [system.blocks[i].name for i in read if len(system.sources[i]) > 1]):
        notes.append(
            f"Blocks that depend on each other are solved as one, in formulas and importance too: {names(several)}."
        )
    by_method: dict[str, list[str]] = {}
    for block in map(system.blocks.__getitem__, read):
        if note := getattr(block.life, "_note", None):
            by_method.setdefault(note, []).append(block.name)
    return notes + [f"Solved {note}: {listed(list(map(quoted, found)))}." for note, found in by_method.items()]
