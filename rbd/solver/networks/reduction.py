"""Takes a network apart, by every exact rule short of factoring, until only cores are left."""

from abc import ABC, abstractmethod

from rbd.solver.circuit import FAILED, Circuit, Node
from rbd.solver.networks.modules import replace_modules
from rbd.solver.networks.network import Core, Network
from rbd.solver.networks.series_parallel import convolve
from rbd.solver.networks.splitting import prune, split
from rbd.solver.networks.terminals import split_among_terminals

_SMALLEST_WITH_MODULE = 9  # edges: a bridge with a bridge for one of its arms


class Reduction(ABC):
    """A subclass says what to do with a core that cannot be taken apart."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit

    @abstractmethod
    def solve_core(self, core: Core) -> Node: ...

    def shortcut(self, core: Core) -> Node | None:
        """The answer for a piece that may not be fully reduced, if one is at hand."""
        return None

    def reduce(self, network: Network, *, seek_modules: bool = True) -> Node:
        in_series: list[Node] = []
        pending = [(network, seek_modules)]
        while pending:
            network, seek_modules = pending.pop()
            convolve(network)
            if (result := network.result()) is not None:
                in_series.append(result)
                continue
            size = len(network.links)
            if not (sections := prune(network)):
                return FAILED
            if len(network.links) < size:
                pending.append((network, seek_modules))
                continue
            blocks, cores = split(network, sections)
            if len(cores) > 1 or not cores[0].blocks:
                in_series += blocks
                for core in cores:
                    if not core.blocks:
                        continue  # only wires, and there is a path
                    if (known := self.shortcut(core)) is not None:
                        in_series.append(known)
                    else:
                        pending.append((Network.of(self.circuit, core), seek_modules))
            elif (apart := split_among_terminals(network)) is not None:
                in_series += apart[0]
                pending += [(part, seek_modules) for part in apart[1]]
            elif (known := self.shortcut(cores[0])) is not None:
                in_series.append(known)
            elif (
                seek_modules
                and len(cores[0].shape.edges) >= _SMALLEST_WITH_MODULE
                and replace_modules(network, self._solve_module)
            ):
                pending.append((network, True))
            else:
                in_series.append(self.solve_core(cores[0]))
        return self.circuit.series(in_series)

    def _solve_module(self, core: Core) -> Node:
        known = self.shortcut(core)
        return self.reduce(Network.of(self.circuit, core), seek_modules=False) if known is None else known
