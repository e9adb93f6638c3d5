"""The leading terms of a state graph whose failures are rare.

Each failure rate carries the factor ε. A state's order is the least number of such transitions that lead to it, and its
leading term obeys the Kolmogorov equations of those ways alone. They have no cycle, so a large graph costs little.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import sympy

from rbd.base.arithmetic import product
from rbd.base.budget import pulse
from rbd.base.errors import InputError
from rbd.base.values import Expr, Parameter, Value
from rbd.dependence.chains.symbolic import Symbolic, delayed, exact, staying
from rbd.laws.markov import Markov

EPSILON = sympy.Dummy("epsilon", positive=True)
_FACTOR = Parameter("<epsilon>", EPSILON)


class Lead(NamedTuple):
    """coefficient * ε ** order."""

    order: float
    coefficient: Expr


NONE, ALL = Lead(math.inf, sympy.S.Zero), Lead(0, sympy.S.One)


def rare(value: Value) -> Value:
    return product(_FACTOR, value)  # type: ignore[no-any-return]


def lead_of(fraction: Expr) -> Lead:
    """Of a rational function of ε."""
    if not fraction.has(EPSILON):
        return NONE if fraction == 0 else Lead(0, fraction)
    top, bottom = (sympy.Poly(x, EPSILON).terms()[-1] for x in sympy.fraction(sympy.together(fraction)))
    return Lead(top[0][0] - bottom[0][0], sympy.factor(top[1] / bottom[1])) if top[1] != 0 else NONE


def with_rare_failures(graph: Markov) -> Markov:
    """For a user's graph. A failure leads nearer to the down states; or where it does not, further from the start."""
    arrows = [(tail, head, rate) for tail, head, rate in graph.transitions() if rate != 0]
    down = {state: 0 for state, up in enumerate(graph.up.tolist()) if not up}
    to_down = _distances(down, [(head, tail, 1) for tail, head, _ in arrows])
    first = max(graph.initial, key=lambda state: (graph.up[state], graph.initial[state]))
    from_start = _distances({first: 0}, [(tail, head, 1) for tail, head, _ in arrows])

    def harm(state: int) -> tuple[float, float]:
        return -to_down.get(state, math.inf), from_start.get(state, math.inf)

    if any(harm(tail) == harm(head) and graph.up[tail] for tail, head, _ in arrows):
        raise InputError("In this state graph, failures cannot be told from repairs. Ask for the numbers.")
    rates = [rare(rate) if harm(head) > harm(tail) else rate for tail, head, rate in arrows]
    rows = [(tail, head, i) for i, (tail, head, _) in enumerate(arrows)]
    return Markov(graph.states, graph.up, graph.initial, rows, rates)


def _distances(starts: Mapping[int, float], steps: Iterable[tuple[int, int, float]]) -> dict[int, float]:
    onward, found = defaultdict(list), dict[int, float]()
    for tail, head, length in steps:
        onward[tail].append((head, length))
    heap = sorted((distance, state) for state, distance in starts.items())
    while heap:
        distance, state = heapq.heappop(heap)
        if state not in found and distance < math.inf:
            found[state] = distance
            for head, length in onward[state]:
                heapq.heappush(heap, (distance + length, head))
    return found


class Rare:
    """At a time `t`, which may be infinity."""

    def __init__(self, graph: Markov, t: Expr, reserve: Expr = 0) -> None:
        self._graph, self._t, self._reserve = graph, t, reserve
        self._up = {state for state, up in enumerate(graph.up.tolist()) if up}
        leads = [lead_of(exact(rate)) for rate in graph.rates]
        self._arrows = [(i, j, leads[k]) for i, j, k in graph.arrows.tolist() if leads[k] is not NONE]
        self._quick, self._leaving = defaultdict[tuple[int, int], Expr](int), defaultdict[int, Expr](int)
        for tail, head, (order, rate) in self._arrows:
            if order == 0:
                self._quick[tail, head] += rate
                self._leaving[tail] += rate
        self._at_first = {state: lead_of(exact(chance)) for state, chance in graph.initial.items()}
        steps = [(tail, head, lead.order) for tail, head, lead in self._arrows]
        self._order = _distances({state: lead.order for state, lead in self._at_first.items()}, steps)
        resting = [state for state in self._order if state not in self._leaving]
        self.recovers = len(resting) == 1 and resting[0] in self._up and self._has_no_quick_cycle()
        self.starts_at_rest = self.recovers and self._at_first.get(resting[0]) == ALL
        if t is sympy.oo and self.recovers:
            self._at_first, self._order = {resting[0]: ALL}, _distances({resting[0]: 0}, steps)
        elif t is sympy.oo:
            self._order = {state: lead.order for state, lead in self._in_the_long_run.items()}

    def _has_no_quick_cycle(self) -> bool:
        before = defaultdict(list)
        for tail, head in self._quick:
            before[head].append(tail)
        try:
            TopologicalSorter(before).prepare()
        except CycleError:
            return False
        return True

    @cached_property
    def _in_the_long_run(self) -> dict[int, Lead]:
        """From the exact formulas, for a graph that repairs alone do not take back to one state."""
        each = [{state: sympy.S.One} for state in range(len(self._graph.up))]
        found = enumerate(map(lead_of, Symbolic.of(self._graph).in_time(each, sympy.oo)))
        return {state: lead for state, lead in found if lead is not NONE}

    def leads(self, *, up: bool) -> tuple[Lead, Expr]:
        """That of the up states, or of the down ones; and the frequency of the same order with which failures enter."""
        inside = {state for state in self._order if (state in self._up) == up}
        if (order := min((self._order[state] for state in inside), default=math.inf)) == math.inf:
            return NONE, sympy.S.Zero
        sure = order == 0 and all(own > 0 for state, own in self._order.items() if state not in inside)
        if sure and (self._reserve == 0 or up or (self._t is sympy.oo and not self._quick)):
            return ALL, sympy.S.Zero
        lowest = [state for state in inside if self._order[state] == order]
        if self._reserve != 0 and (up or order == 0):
            raise InputError("A time reserve has leading terms only for a system that starts up. Ask for the numbers.")
        stays, flows = staying(self._quick, lowest, lowest, self._reserve), defaultdict[int, Expr](int)
        for tail, head, (own, rate) in self._arrows:
            if own > 0 and head in stays and tail not in inside and self._order.get(tail, math.inf) + own == order:
                flows[tail] += rate * stays[head]
        chance, frequency = (delayed(lambda t, x=x: self._sum(x, t), self._t, self._reserve) for x in (stays, flows))  # type: ignore[misc]
        return Lead(order, chance), frequency

    def _sum(self, weights: Mapping[int, Expr], t: Expr) -> Expr:
        if t is sympy.oo and not self.recovers:
            return sympy.Add(*(self._in_the_long_run[state].coefficient * x for state, x in weights.items()))
        into = self._ways_to(weights)
        start = {
            state: x for state, (order, x) in self._at_first.items() if state in into and order == self._order[state]
        }
        if t is sympy.oo:
            for state in TopologicalSorter(into).static_order():
                pulse()
                if state not in start:
                    entering = sympy.Add(*(start[tail] * rate for tail, rate in into[state].items()))
                    start[state] = sympy.factor(entering / self._leaving[state])
            return sympy.factor_terms(sympy.Add(*(start[state] * x for state, x in weights.items())))
        place = {state: i for i, state in enumerate(into)}
        arrows = {(place[tail], place[head]): rate for head, own in into.items() for tail, rate in own.items()}
        lost = {i: self._leaving.get(state, 0) for state, i in place.items()}
        for (tail, _), rate in arrows.items():  # the rare transitions take nothing of their own order from a state
            lost[tail] -= rate
        solver = Symbolic([start.get(state, sympy.S.Zero) for state in place], arrows, (), lost)
        return solver.weighed({place[state]: x for state, x in weights.items()}, t)

    def _ways_to(self, ends: Collection[int]) -> dict[int, dict[int, Expr]]:
        """For each state on a shortest way to these, the rates from those before it."""
        before = defaultdict[int, dict[int, Expr]](lambda: defaultdict(int))
        for tail, head, (order, rate) in self._arrows:
            if tail in self._order and self._order[tail] + order == self._order[head]:
                before[head][tail] += rate
        found, stack = {}, list(ends)
        while stack:
            if (state := stack.pop()) not in found:
                found[state] = before[state]
                stack += before[state]
        return found
