"""The logic-probabilistic method, for one module at a time.

1. Write the condition for success, from the paths or the gates.
2. Minimise it, with sympy. Beyond sympy's reach it is multiplied out here, and absorbed terms are dropped, which
   without negation gives the same minimal form. That is far quicker, so a coherent module goes to sympy only where
   the working is kept.
3. Expand on repeated variables until the terms are disjoint or free of repeats.
4. Turn logic into arithmetic, which is what the circuit's nodes do.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import reduce
from operator import and_, or_
from typing import TypeAlias

from rbd.base.budget import Poll
from rbd.base.errors import TooLargeError
from rbd.solver.circuit import FAILED, WORKING, Circuit, Kind, Node
from rbd.solver.gates.logic import Literal, Logic
from rbd.solver.minimising import MOST_TERMS, MOST_VARIABLES, Minimiser
from rbd.solver.networks.network import PERFECT, SINK, SOURCE, Core
from rbd.solver.steps import Condition, Products, Remainder, Split, SumOfProducts, bits

# A product has bit 2i set for variable i, and bit 2i + 1 for its negation. No product of a sum
# holds another.
Sum: TypeAlias = frozenset[int]
_ALWAYS, _NEVER = frozenset({0}), frozenset[int]()
_MOST_BLOCKS, _MOST_PRODUCTS, _MOST_WORK = 150, 4000, 6 * 10**7


class LogicMethod:
    def __init__(self, circuit: Circuit, variables: Sequence[Node], minimiser: Minimiser, poll: Poll) -> None:
        self.circuit, self.variables, self.minimiser, self.poll = circuit, variables, minimiser, poll
        self._even = sum(1 << 2 * i for i in range(len(variables)))
        self._known: dict[Sum, Node] = {}
        self._work = 0
        self._spend(_MOST_WORK * 2 * (len(variables) > _MOST_BLOCKS))

    def _spend(self, work: int, products: int = 0) -> None:
        self._work += work
        if self._work > _MOST_WORK or products > _MOST_PRODUCTS:
            raise TooLargeError(
                f"A module of {len(self.variables)} blocks has too many paths for logic. Use the method auto."
            )
        self.poll(self._work / _MOST_WORK)

    def absorbed(self, products: Iterable[int]) -> Sum:
        kept: list[int] = []
        for product in sorted({x for x in products if not x & x >> 1 & self._even}, key=int.bit_count):
            if not any(shorter & product == shorter for shorter in kept):
                kept.append(product)
            self._spend(len(kept), len(kept))
        return frozenset(kept)

    def both(self, a: Sum, b: Sum) -> Sum:
        self._spend(10 * len(a) * len(b))
        return self.absorbed(x | y for x in a for y in b)

    def at_least(self, need: int, inputs: Sequence[Sum]) -> Sum:
        if need == 1:
            return self.absorbed(product for x in inputs for product in x)
        enough = [_ALWAYS] + [_NEVER] * need
        for i, x in enumerate(inputs):
            for j in range(min(need, i + 1), max(need - len(inputs) + i, 0), -1):
                enough[j] = self.absorbed(enough[j] | self.both(enough[j - 1], x))
        return enough[need]

    def paths_of(self, core: Core) -> Sum:
        """Each vertex's minimal paths from the source, grown until none changes."""
        vertices, inputs = core.shape.vertices, _inputs(core)
        paths = [_NEVER] * len(vertices)
        paths[SOURCE] = _ALWAYS
        changed = True
        while changed:
            changed = False
            for v in [*range(SINK + 1, len(vertices)), SINK]:
                block, need = vertices[v]
                own = 0 if block == PERFECT else 1 << 2 * block
                now = self.at_least(need, [frozenset(path | own | x for path in paths[u]) for u, x in inputs[v]])
                changed, paths[v] = changed or now != paths[v], now
        return paths[SINK]

    def products_of(self, logic: Logic, root: Literal) -> Sum:
        number = {2 * node: i for i, node in enumerate(self.variables)}
        wanted, sums = {root}, {x ^ sign: frozenset({1 << 2 * i + sign}) for x, i in number.items() for sign in (0, 1)}
        gates = logic.below(root)
        for x in (x for gate in reversed(gates) for x in (gate, gate ^ 1) if x in wanted):
            wanted.update(y ^ (x & 1) for y in logic.gates[x & ~1].inputs)
        for x in (x for gate in gates for x in (gate, gate ^ 1) if x in wanted):
            need, inputs = logic.gates[x & ~1]
            sums[x] = self.at_least(len(inputs) - need + 1 if x & 1 else need, [sums[y ^ (x & 1)] for y in inputs])
        return sums[root]

    def of_core(self, core: Core) -> Node:
        shown = self.circuit.steps is not None and len(self.variables) <= MOST_VARIABLES
        paths = _every_path(core) if shown else None
        written = None if paths is None else Products(self.variables, paths).condition
        return self._solve(Remainder(*core.placed()), written, lambda: self.paths_of(core), coherent=True)

    def of_gates(self, logic: Logic, root: Literal) -> Node:
        whole = logic.condition(root)
        return self._solve(whole, whole, lambda: self.products_of(logic, root), coherent=logic.is_monotone(root))

    def _solve(
        self, whole: Remainder | Condition, written: Condition | None, absorbed: Callable[[], Sum], *, coherent: bool
    ) -> Node:
        if coherent and self.circuit.steps is None:
            return self._arithmetic(absorbed())
        found = self.minimiser.minimal(written, self.variables, coherent=coherent)
        products, beyond = (absorbed(), found) if isinstance(found, str) else (found, None)
        node = self._arithmetic(products)
        self.circuit.record(node, lambda: SumOfProducts(whole, written, Products(self.variables, products), beyond))
        return node

    def _arithmetic(self, products: Sum) -> Node:
        if products in (_ALWAYS, _NEVER):
            return WORKING if products else FAILED
        if products not in self._known:
            self._spend(20 * len(products))
            self._known[products] = self._free_of_repeats(products) or self._expanded(products)
        return self._known[products]

    def _literal(self, bit: int) -> Node:
        return self.circuit.negation(self.variables[bit // 2]) if bit % 2 else self.variables[bit // 2]

    def _free_of_repeats(self, products: Sum) -> Node | None:
        """As a product, or a sum, of parts with no variable in common, if it is one."""
        if common := reduce(and_, products):
            rest = self._arithmetic(frozenset(x ^ common for x in products))
            return self.circuit.series([*map(self._literal, bits(common)), rest])
        if len(groups := _joined(self._either_sign(x) for x in products)) > 1:
            return self.circuit.parallel(
                self._arithmetic(frozenset(x for x in products if x & group)) for group in groups
            )
        # Variables that never stand in one product belong to one factor.
        used = reduce(or_, products)
        apart = [used & ~reduce(or_, (x for x in products if x >> i & 1)) | 1 << i for i in bits(used)]
        factors = [frozenset(x & group for x in products) for group in _joined(map(self._either_sign, apart))]
        if len(factors) > 1 and math.prod(map(len, factors)) == len(products):
            return self.circuit.series(map(self._arithmetic, factors))
        return None

    def _either_sign(self, product: int) -> int:
        return 3 * ((product | product >> 1) & self._even)

    def _expanded(self, products: Sum) -> Node:
        """F = x F(x true) + not(x) F(x false), whose two terms are disjoint."""
        weight: Counter[int] = Counter()
        for product in products:
            # In a small sum the middle of the longest products is best; in a large one, the shortest.
            size = product.bit_count()
            for i in bits(product):
                weight[i // 2] += 100 + size if len(products) <= 12 else 2 ** (_MOST_BLOCKS - size)
        x = max(weight, key=lambda i: (weight[i], -i))
        yes, no = 1 << 2 * x, 2 << 2 * x
        works, failed = (self._arithmetic(self._given(products, true, false)) for true, false in ((yes, no), (no, yes)))
        node = self.circuit.branch(self.variables[x], works, failed)
        if self.circuit.gates[node].kind == Kind.BRANCH and node not in (self.circuit.steps or ()):
            self.circuit.record(
                node, lambda: Split(Products(self.variables, products), self.variables[x], works, failed)
            )
        return node

    def _given(self, products: Sum, true: int, false: int) -> Sum:
        shortened = [x ^ true for x in products if x & true]
        others = [x for x in products if not x & (true | false)]
        self._spend(len(shortened) * len(others))
        return frozenset([*shortened, *(x for x in others if not any(y & x == y for y in shortened))])


def _inputs(core: Core) -> list[list[tuple[int, int]]]:
    """For each vertex, where each of its inputs comes from, and the product of the block on the way."""
    inputs: list[list[tuple[int, int]]] = [[] for _ in core.shape.vertices]
    for tail, head, block, two_way in core.shape.edges:
        for u, v in ((tail, head), (head, tail))[: 1 + two_way]:
            inputs[v].append((u, 0 if block == PERFECT else 1 << 2 * block))
    return inputs


def _every_path(core: Core) -> set[int] | None:
    """A product for each way to the sink that passes no vertex twice, with none absorbed; or None, if they are many."""
    inputs, room = _inputs(core), 30 * MOST_TERMS

    def ways_to(v: int, passed: frozenset[int]) -> set[int]:
        nonlocal room
        if v == SOURCE:
            return {0}
        block, need = core.shape.vertices[v]
        room -= math.comb(len(inputs[v]), need)
        offered = [[way | x for way in ways_to(u, passed | {v})] for u, x in inputs[v] if room > 0 and u not in passed]
        found: set[int] = set()
        for some in itertools.combinations(offered, need):
            if (room := room - math.prod(map(len, some))) <= 0:
                break
            found.update(
                reduce(or_, ways, 0 if block == PERFECT else 1 << 2 * block) for ways in itertools.product(*some)
            )
        return found

    if len(inputs) > MOST_TERMS:
        return None
    paths = ways_to(SINK, frozenset())
    return paths if room > 0 and len(paths) <= MOST_TERMS else None


def _joined(masks: Iterable[int]) -> Collection[int]:
    """The unions of the masks that overlap."""
    groups: list[int] = []
    for mask in masks:
        groups = [g for g in groups if not g & mask] + [reduce(or_, (g for g in groups if g & mask), mask)]
    return groups
