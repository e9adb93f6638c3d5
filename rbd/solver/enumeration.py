"""State enumeration: list the 2^n states, and add up those in which the system works."""

from rbd.base.errors import TooLargeError
from rbd.solver.circuit import FAILED, WORKING, Circuit, Node
from rbd.solver.structure_function import StructureFunction

MOST_BLOCKS = 24


def truth_table(function: StructureFunction) -> int:
    """Bit s is set if the system works in state s. Bit i of s is set if the i-th block from the end works."""
    n = len(function.blocks)
    if n > MOST_BLOCKS:
        raise TooLargeError(
            f"Enumeration would list 2^{n} states, and takes {MOST_BLOCKS} blocks at most. Use the method auto."
        )
    up: list[int] = []
    for i in range(n):
        up = [cases | cases << 2**i for cases in up] + [(2**2**i - 1) << 2**i]
    return function.works(dict(zip(reversed(function.blocks), up, strict=True)), 2**2**n - 1)


def enumerate_states(function: StructureFunction, circuit: Circuit) -> Node:
    """The sum over the working states, with each block's p and q taken out of the brackets in turn."""
    known: dict[tuple[int, int], Node] = {}

    def total(table: int, depth: int) -> Node:
        states = 2 ** (len(function.blocks) - depth)
        if table == 0 or table.bit_count() == states:
            return WORKING if table else FAILED
        if (depth, table) not in known:
            halves = table >> states // 2, table & (1 << states // 2) - 1
            works, failed = (total(half, depth + 1) for half in halves)
            known[depth, table] = circuit.branch(circuit.block(function.blocks[depth]), works, failed)
        return known[depth, table]

    return total(truth_table(function), 0)


def by_failures(function: StructureFunction) -> list[int]:
    """The number of working states with 0, 1, 2, ... blocks failed."""
    table, having = truth_table(function), [1]  # the states with so many failures
    for i in range(len(function.blocks)):
        having = [more << 2**i | fewer for more, fewer in zip([*having, 0], [0, *having], strict=True)]
    return [(table & states).bit_count() for states in having]
