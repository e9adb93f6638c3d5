"""Puts the nodes of a circuit in the order of the working, and names them.

Convolutions go in rounds: first all groups of plain blocks, then the groups of those, and so on. A module is taken
aside, and each case of its special element is reduced by itself. The walk takes linear time, and makes no graph.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rbd.base.budget import pulse
from rbd.solver.circuit import FAILED, WORKING, Circuit, Kind, Node
from rbd.solver.networks.solve import Solved
from rbd.solver.steps import Condition, Products, Record, Remainder, Split, SumOfProducts
from rbd.solver.terms import flattened

CONVOLUTIONS = ("series", "parallel", "vote", "negation")
_KINDS = {
    Kind.SERIES: "series", Kind.PARALLEL: "parallel", Kind.AT_LEAST: "vote", Kind.NOT: "negation",
    Kind.BRANCH: "factoring", Kind.CORE: "kernel", Kind.MIX: "mix",
}  # fmt: skip


class Scope(NamedTuple):
    """What is being reduced: the whole model, a module, or a case."""

    root: Node
    case: tuple[tuple[Node, bool], ...] = ()  # special elements, and whether each works
    in_logic: bool = False  # it is a part of a minimal form
    aside: bool = False  # it is a module, or stands in one


class Move(NamedTuple):
    """A step, in the nodes of the circuit."""

    kind: str
    node: Node  # what it makes; or what it begins to work on
    inputs: Sequence[Node]
    scope: Scope  # after it
    round: int = 0  # convolutions of one round, in one scope, are independent


class Walk:
    def __init__(self, solved: Solved, names: Sequence[str], order: Sequence[int], *, enumerated: bool) -> None:
        """`names` are those of the blocks, and `order` lists blocks as they are to be written."""
        self.circuit: Circuit = solved.circuit
        self.records: Mapping[Node, Record] = {} if enumerated else solved.circuit.steps or {}
        spoken_of = {node: [*record.nodes(), *record.whole.places()] for node, record in self.records.items()}
        self.inputs = dict(flattened(self.circuit, solved.root, spoken_of, whole=True))
        self.root = self.settled(solved.root)
        gates, rank = self.circuit.gates, {block: i for i, block in enumerate(order)}
        self.leaves = sorted(node for node in self.inputs if gates[node].kind == Kind.BLOCK)
        self.names = {node: names[gates[node].number] for node in self.leaves}
        self.rank = {node: rank.get(gates[node].number, len(rank) + node) for node in self.leaves}
        for node, inputs in self.inputs.items():
            self.rank.setdefault(node, min((self.rank[x] for x in inputs if x > WORKING), default=0))
        self.moves: list[Move] = []
        self.made = dict.fromkeys([FAILED, WORKING, *self.leaves], -1)  # the move after which it is one block
        self.minimised: dict[Node, int] = {}  # the move that gave its minimal form
        self._enumerated, self._rounds = enumerated, itertools.count(1)

    def take(self, taken: set[str], first: Sequence[Move] = ()) -> None:
        """Makes the moves. No equivalent block gets a name that is `taken`."""
        self._labels = (f"E{n}" for n in itertools.count(1) if f"E{n}" not in taken)
        self.moves += first
        if not self._enumerated:
            self._reduce(Scope(self.root))
        elif self.root not in self.made:
            self._make(Move("enumeration", self.root, self.in_order(self.leaves), Scope(self.root)))

    def settled(self, node: Node) -> Node:
        """A core that was solved in the search for its bounds is a series of one."""
        while (gate := self.circuit.gates[node]).kind == Kind.SERIES and len(gate.inputs) == 1:
            node = gate.inputs[0]
        return node

    def in_order(self, nodes: Sequence[Node]) -> list[Node]:
        return sorted(map(self.settled, nodes), key=self.rank.__getitem__)

    def is_made(self, node: Node, after: float) -> bool:
        return self.made.get(node, math.inf) <= after

    def whole(self, node: Node, after: float) -> Remainder | Condition | Products | None:
        """The module that a node is after so many moves, unless it is a plain group."""
        record = self.records.get(node)
        if isinstance(record, SumOfProducts) and (since := after - self.minimised.get(node, math.inf)) >= 0:
            return record.minimal if since == 0 or self.circuit.gates[node].kind == Kind.BRANCH else None
        return record.whole if record else None

    def _parts(self, node: Node) -> list[Node]:
        """What must be one block before the node's own turn comes."""
        if whole := self.whole(node, len(self.moves)):
            return self.in_order(whole.places())
        inputs, kind = self.inputs[node], self.circuit.gates[node].kind
        return list(inputs) if kind == Kind.MIX else self.in_order(inputs[:1] if kind == Kind.BRANCH else inputs)

    def _in_rounds(self, root: Node) -> list[list[Node]]:
        depth: dict[Node, int] = {}
        parts: dict[Node, list[Node]] = {}
        stack = [root]
        while stack:
            node = stack.pop()
            if node < 0:
                depth[~node] = 1 + max((depth.get(x, 0) for x in parts[~node]), default=0)
            elif node not in parts and node not in self.made:
                parts[node] = self._parts(node)
                stack += [~node, *reversed(parts[node])]
        rounds: list[list[Node]] = [[] for _ in range(depth.get(root, 0))]
        for node, level in depth.items():
            rounds[level - 1].append(node)
        return [sorted(nodes, key=self.records.__contains__) for nodes in rounds]

    def _reduce(self, scope: Scope, outer: Scope | None = None) -> None:
        """If an `outer` scope is given, the last move goes back to it."""
        for nodes in self._in_rounds(scope.root):
            turn = next(self._rounds)
            for node in nodes:
                pulse()
                if node not in self.made:  # a case may have needed it first
                    self._turn(node, scope, outer if outer and node == scope.root else scope, turn)

    def _turn(self, node: Node, scope: Scope, after: Scope, turn: int) -> None:
        record, gate, parts = self.records.get(node), self.circuit.gates[node], self._parts(node)
        is_module, own = self.whole(node, len(self.moves)) is not None, scope._replace(root=node)
        if is_module and node != scope.root:
            self.moves.append(Move("module", node, parts, own := own._replace(aside=True)))
        if isinstance(record, SumOfProducts) and node not in self.minimised:
            self.minimised[node] = len(self.moves)
            self.moves.append(Move("logic", node, parts, own := own._replace(in_logic=True)))
            self._reduce(own, after)
        elif isinstance(record, Split) or gate.kind == Kind.BRANCH:
            inputs = (record.x, record.works, record.failed) if isinstance(record, Split) else gate.inputs
            x, *cases = map(self.settled, inputs)
            for works, result in zip((True, False), cases, strict=True):
                case = Scope(result, (*scope.case, (x, works)), scope.in_logic, own.aside or node != scope.root)
                self.moves.append(Move("case", result, [x], case))
                self._reduce(case)
            self._make(Move("factoring", node, [x, *cases], after))
        else:
            self._make(Move(_KINDS[gate.kind], node, parts, after, turn))

    def _make(self, move: Move) -> None:
        self.made[move.node], self.names[move.node] = len(self.moves), next(self._labels)
        self.moves.append(move)
