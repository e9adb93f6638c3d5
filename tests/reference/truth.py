"""The figures of a model, from every world that its rules can reach. It imports nothing of rbd.

They come from Kolmogorov's equations, with a jump at each test. A time reserve has no place in those, so there many
histories are drawn through the same worlds, and each figure has a standard error.
"""

import itertools
import math
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.integrate import solve_ivp

from reference.meaning import Rules, hazard

TICK = 0.25  # tests and the phases of a duty cycle fall on multiples of it
HISTORIES = 60_000


def outcomes(rules, world, action):
    """Each world that an action can lead to, with its chance. The action is run again for each way of choosing."""
    paths = [()]
    while paths:
        path, taken, chances, after = paths.pop(), [], [], dict(world)

        def choose(options, path=path, taken=taken, chances=chances):
            possible = [x for x, chance in options.items() if chance > 1e-15]
            if len(taken) >= len(path):
                paths.extend((*taken, x) for x in possible[1:])
            taken.append(path[len(taken)] if len(taken) < len(path) else possible[0])
            chances.append(options[taken[-1]])
            return taken[-1]

        action(after, choose)
        rules.settle(after, choose)
        yield math.prod(chances), after


class Truth:
    def __init__(self, plant):
        self.rules = rules = Rules(plant)
        self.worlds, numbers = [], {}
        self.timers = list(rules.timers())
        tests = {rules.tested(tick * TICK) for tick in range(40)} - {()}
        arrows = {key: [] for key in [None, "start", *tests, *range(len(self.timers))]}

        def follow(key, tail, world, action, rate=1.0):
            for chance, after in outcomes(rules, world, action):
                head = numbers.setdefault(frozenset(after.items()), len(numbers))
                self.worlds += [after] * (head == len(self.worlds))
                arrows.setdefault(key, []).append((rate * chance, tail, head))

        follow("start", 0, {}, rules.start)
        for tail, world in enumerate(self.worlds):
            for rate, law, action in rules.events(world):
                if rate:
                    follow(law, tail, world, action, rate)
            for names in tests:
                follow(names, tail, world, lambda world, _, names=names: rules.test(world, names))
            for i, (_, running, end) in enumerate(self.timers):
                follow(i, tail, world, end if running(world) else lambda *_: None)

        def matrix(found):
            rates, tails, heads = np.array(found).reshape(-1, 3).T
            return sparse.csr_array((rates, (tails.astype(int), heads.astype(int))), shape=(len(numbers),) * 2)

        self.jumps = {key: matrix(arrows.pop(key)) for key in ["start", *tests, *range(len(self.timers))]}
        self.flows = {law: matrix(found) for law, found in arrows.items()}
        self.start = self.jumps["start"][[0]].toarray()[0]
        self.up = np.array([rules.up(world) for world in self.worlds])
        self.settles = (
            not tests and not self.timers and len(self.flows) == 1
        )  # its rates are all there is, and constant

    def at(self, times):
        """The figures at these multiples of TICK; and the standard error of each, which is 0 unless they are drawn."""
        rows = list(itertools.islice(self._drawn() if self.timers else self._solved(), round(max(times) / TICK) + 1))
        found = [rows[round(time / TICK)] for time in times]
        return {name: np.moveaxis([row[name] for row in found], 1, 0) for name in found[0]}

    def _solved(self):
        """At each tick, just before any test."""
        n, up = len(self.up), self.up * 1.0
        steps = {}
        for law, flow in self.flows.items():  # over: the worlds, those of no failure so far, down time and failures
            change = (flow - sparse.diags_array(flow.sum(axis=1))).T
            counts = sparse.csr_array([(1 - up) * (law is None), up * (flow @ (1 - up))])
            blocks = [[change, None, None], [None, sparse.diags_array(up) @ change, None]]
            steps[law] = sparse.block_array([*blocks, [counts, None, sparse.csr_array((2, 2))]], format="csr")

        def slope(time, y, start):
            inside = min(max(time, start + 1e-13), start + TICK - 1e-13)
            return sum((hazard(law, inside) if law else 1) * (step @ y) for law, step in steps.items())

        y = np.concatenate([self.start, self.start * up, [0, 0]])
        for time in itertools.count(0, TICK):
            p, lasting, change = y[:n].copy(), y[n:-2].copy(), slope(time, y, time)
            figures = {
                "worlds": p,
                "unavailability": p @ (1 - up),
                "unreliability": 1 - lasting.sum(),
                "mean_unavailability": y[-2] / time if time else p @ (1 - up),
                "expected_failures": y[-1],
                "failure_frequency": change[-1],
                "density": -change[n:-2].sum(),
            }
            yield {name: (value, 0 * value) for name, value in figures.items()}
            if names := self.rules.tested(time):
                jump = self.jumps[names]
                y = np.concatenate([p @ jump, lasting @ jump * up, [y[-2], y[-1] + (p * up) @ jump @ (1 - up)]])
            y = solve_ivp(slope, (time, time + TICK), y, "DOP853", args=(time,), rtol=1e-11, atol=1e-13).y[:, -1]

    def _drawn(self):
        random, flow = np.random.default_rng(0), self.flows[None]
        lengths = np.array([length for length, _, _ in self.timers])
        running = np.array([[runs(world) for _, runs, _ in self.timers] for world in self.worlds])
        leaving = flow.sum(axis=1)

        def moved(matrix, states):
            sums = np.append(0, np.cumsum(matrix.data))
            low, high = sums[matrix.indptr[states]], sums[matrix.indptr[states + 1]]
            return matrix.indices[np.searchsorted(sums, low + (high - low) * random.random(len(states)), "right") - 1]

        state = moved(self.jumps["start"], np.zeros(HISTORIES, dtype=int))
        now, down_time, failures = np.zeros((3, HISTORIES))
        due, failed = np.where(running[state], lengths, np.inf), ~self.up[state]

        def jump(some, matrix):
            was_up, state[some] = self.up[state[some]], moved(matrix, state[some])
            failures[some] += was_up & ~self.up[state[some]]
            failed[some] |= ~self.up[state[some]]
            due[some] = np.where(running[state[some]], np.minimum(due[some], now[some, None] + lengths), np.inf)

        for time in itertools.count(0, TICK):
            while len(some := np.flatnonzero(now < time)):
                with np.errstate(divide="ignore"):
                    event = now[some] + random.exponential(size=len(some)) / leaving[state[some]]
                moments = np.column_stack([due[some], event, np.full(len(some), time)])
                down_time[some] += ~self.up[state[some]] * (moments.min(axis=1) - now[some])
                now[some] = moments.min(axis=1)
                for i, matrix in enumerate([*(self.jumps[i] for i in range(len(lengths))), flow]):
                    jump(some[moments.argmin(axis=1) == i], matrix)
            figures = {"unavailability": ~self.up[state], "unreliability": failed, "expected_failures": failures}
            figures["mean_unavailability"] = down_time / time if time else figures["unavailability"]
            error = 3 / HISTORIES if time else 0  # for what is too rare to be seen
            yield {name: (x.mean(), x.std() / HISTORIES**0.5 + error + 1e-4) for name, x in figures.items()}
            if names := self.rules.tested(time):
                jump(np.arange(HISTORIES), self.jumps[names])

    # The long run, and whole lives, where the rates are constant.

    @cached_property
    def _generator(self):
        return self.flows[None].toarray() - np.diag(self.flows[None].sum(axis=1))

    def _after(self, time, inside):
        """The chances of going from world to world in this time, without leaving these."""
        return linalg.expm(self._generator * np.outer(inside, inside) * time) * inside

    @staticmethod
    def _for_ever(generator):
        step = np.eye(len(generator)) + generator / (1 + abs(generator).max())
        for _ in range(22):
            step = step @ step
            step /= step.sum(axis=1, keepdims=True)
        return step

    @cached_property
    def limit(self):
        return self.start @ self._for_ever(self._generator)

    def steady_frequency(self):
        return self.limit * self.up @ self.flows[None] @ ~self.up

    def mission_availability(self, duration, worlds):
        return (worlds @ self._after(duration, self.up)).sum()

    def maintainability(self, time):
        entries = self.limit * self.up @ self.flows[None] * ~self.up
        return 1 - (entries @ self._after(time, ~self.up)).sum() / entries.sum()

    def life(self):
        """The mean and the standard deviation of the time to the first failure."""
        if self.start @ self._for_ever(self._generator * self.up[:, None]) @ self.up > 1e-12:
            return math.inf, math.inf
        inner, start = -self._generator[self.up][:, self.up], self.start[self.up]
        # Worlds that are reached only after a failure may be ones that never fail.
        stays = linalg.solve(inner.T + 1e-13 * np.eye(len(start)), start, check_finite=False) if len(start) else start
        squares = 2 * linalg.solve(inner.T + 1e-13 * np.eye(len(start)), stays).sum() if len(start) else 0
        return stays.sum(), math.sqrt(max(squares - stays.sum() ** 2, 0))
