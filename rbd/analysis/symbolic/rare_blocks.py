"""The leading term of each block, as its failures become rare: λt for a constant rate, and λ/μ under repair."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import sympy

from rbd.analysis.solution.view import View
from rbd.analysis.symbolic.groups import group
from rbd.analysis.symbolic.leading import ALWAYS, NEVER, Leading, LeadingTerms, Sides
from rbd.analysis.symbolic.leaves import Blocks, chances_of, frequency_of
from rbd.analysis.symbolic.means import cycle_of
from rbd.base.errors import InputError, names, quoted
from rbd.base.held_parts import held, released
from rbd.base.values import Expr, as_expr
from rbd.dependence.chains.law import ChainLaw
from rbd.dependence.chains.rare import EPSILON, Rare, rare, with_rare_failures
from rbd.dependence.chains.symbolic import exact
from rbd.dependence.counted import Counted
from rbd.dependence.joint import Case
from rbd.dependence.open_and_short import Modes
from rbd.dependence.rates import is_mended, rates_of
from rbd.dependence.renewal.renewal import Renewal
from rbd.dependence.systems import System, Systems
from rbd.laws.combined import Share
from rbd.laws.law import Law, is_lasting, is_timed, values_of
from rbd.laws.markov import Markov
from rbd.laws.named import Exponential, Fixed, Gamma, Mixture
from rbd.laws.tested import Glm
from rbd.model.block import Block, block_of, service_of

_ZERO, _ONE = sympy.S.Zero, sympy.S.One
_ANY_TIME = sympy.Symbol("t")


class _Lead(NamedTuple):
    """Of one side of a block, with the frequency of the failures that lead to it."""

    failures: float
    chance: Expr
    frequency: Expr = _ZERO
    power: float | None = None  # of the time, where that is not the number of failures


_SOUND, _NO = _Lead(0, _ONE), _Lead(math.inf, _ZERO)


class RareBlocks:
    """The leaves of the leading terms of Q, which are its `terms`."""

    def __init__(self, view: View, time: Expr, *, of_life: bool, slope: str) -> None:
        view.require_exact()
        self.complements: dict[Expr, Expr] = {}
        self._time, self._slope, self._made = time, slope, LeadingTerms()
        self._leads: list[_Lead] = []
        self._known: dict[int, tuple[_Lead, _Lead]] = {}
        system = _with_rare_failures(view, time, of_life=of_life)
        self._blocks = system.blocks
        self._symbols = Blocks(system.blocks, view.model.parameters, time, failure=True)
        self.legend, self.place_of, self.names = self._symbols.legend, self._symbols.place_of, dict[Expr, str]()
        self._alone = len(system.solved.program.blocks) == 1
        self._bare: dict[int, int] = {}  # leaves that are symbols, and their blocks
        whole = self._made.of_circuit(system.solved.circuit, system.solved.root, self._sides)[1]
        self.is_rare, self.terms = whole.failures > 0, self._made.terms(whole)

    def chance(self, number: int) -> Expr:
        return self._leads[number].chance

    def slope(self, number: int) -> Expr:
        if number not in self._bare:
            return self._leads[number].frequency
        q, w = (self._symbols.symbol(letter, self._bare[number]) for letter in ("q", self._slope))
        return self.chance(number).diff(q) * w

    def _sides(self, number: int) -> Sides:
        block = self._blocks[number]
        if (law := self._symbols.law(number)) is None:
            p, q = _SOUND, _Lead(1, self._symbols.symbol("q", number))
        else:
            if id(law) not in self._known:
                self._known[id(law)] = _of_unit(law, self._time)
            p, q = self._known[id(law)]
        if isinstance(block.life, Counted) and block.life.hot:
            p, q = self._of_any_size(block, q)
        elif block.units > 1:
            p, q = _of_group(block, p, q)
        elif isinstance(law, Counted) and not self._alone:
            raise _has_no_order(block)
        up = self._leaf(p)
        if law is None:
            self._bare[len(self._leads)] = number
        return up, self._leaf(q)

    def _of_any_size(self, block: Block, q: _Lead) -> tuple[_Lead, _Lead]:
        if not self._alone or not 0 < q.failures < math.inf or not isinstance(block.life, Counted):
            raise _has_no_order(block)
        n, k = block.life.size
        ways = _ONE if k == 1 else sympy.binomial(n, k - 1)
        return _SOUND, _Lead(1, ways * q.chance ** (n - k + 1), block.life.deciding(_ONE, q.chance) * q.frequency)

    def _leaf(self, lead: _Lead) -> Leading:
        if lead.failures == math.inf or (lead.failures == 0 and lead.chance == 1):
            return NEVER if lead.failures else ALWAYS
        self._leads.append(lead)
        return self._made.leaf(len(self._leads) - 1, lead.failures, lead.power or lead.failures)


def _has_no_order(block: Block) -> InputError:
    return InputError(f"Which terms lead depends on the number of units of {quoted(block.name)}. Give that a value.")


def _with_rare_failures(view: View, time: Expr, *, of_life: bool) -> System:
    shown = view.life if of_life and time is not None else view
    if time is None and (tied := [x.name for n in view.system.ties for x in view.sources_of(n)]):
        raise InputError(
            f"Which terms lead depends on the rates of {names(dict.fromkeys(tied))}, which depend on each other. "
            "Ask for the formula in time."
        )
    if time is None or not any(isinstance(block.life, ChainLaw) for block in shown.read):
        return shown.system
    systems = Systems(
        view.contents, list(map(_rare, view.systems.variables)), view.systems.given, coherent=view.coherent
    )
    return systems.available if shown is view else systems.lasting()


def _rare(block: Block) -> Block:
    """With the factor ε on each rate of failure, and on each fixed chance of it."""
    life, service, (rate, mending, dead) = block.life, service_of(block), rates_of(block)
    dead = dead if dead == 1 else rare(dead)
    if isinstance(life, Markov):
        life = with_rare_failures(life)
    elif isinstance(life, Glm):
        life = Glm(dead, rare(rate or 0.0), mending)
    elif life is not None and rate is not None:
        life = Exponential(rare(rate)) if is_timed(life) else Fixed("q", dead)
    service = replace(service, dormant_rate=rare(service.dormant_rate), switch_rate=rare(service.switch_rate))
    return block_of(block.name, life, block.units, block.need, service)


def all_recover(blocks: Sequence[Block]) -> bool:
    """Whether each starts up, and is taken back there by repairs alone."""
    return all(
        Rare(with_rare_failures(x.life), sympy.oo).starts_at_rest
        if isinstance(x.life, Markov)
        else rates_of(x).dead == 0 and (is_mended(x) or rates_of(x).failure == 0)
        for x in blocks
    )


def _of_group(block: Block, p: _Lead, q: _Lead) -> tuple[_Lead, _Lead]:
    if q.failures == 0 and p.failures == 0:
        chances = group(block, p.chance, q.chance, failure=False), group(block, q.chance, p.chance, failure=True)
        return _Lead(0, chances[0]), _Lead(0, chances[1])
    if q.failures == 0:
        return _so_many(block.units, block.need, p), _SOUND
    return _SOUND, _so_many(block.units, block.units - block.need + 1, q)


def _so_many(units: int, count: int, one: _Lead) -> _Lead:
    ways = math.comb(units, count)
    frequency = ways * count * one.chance ** (count - 1) * one.frequency
    return _Lead(count * one.failures, ways * one.chance**count, frequency, one.power and count * one.power)


def _sum(parts: Iterable[tuple[Expr, _Lead]]) -> _Lead:
    """Each with its weight."""
    if not (leads := [(weight, x) for weight, x in parts if weight != 0 and x.failures < math.inf]):
        return _NO
    chance, frequency = (sympy.Add(*(weight * x[k] for weight, x in leads)) for k in (1, 2))
    return _Lead(min(x.failures for _, x in leads), chance, frequency, min(x.power or x.failures for _, x in leads))


def _of_unit(law: Law, time: Expr) -> tuple[_Lead, _Lead]:
    if isinstance(law, ChainLaw):
        graph = Rare(law.graph, time, law.reserve_in_sympy)
        if isinstance(law, Case):
            lead, frequency = graph.leads(up=True)
            return _Lead(*lead, frequency), _SOUND  # only its holding is read
        down, frequency = graph.leads(up=False)
        return _SOUND if down.order > 0 else _Lead(*graph.leads(up=True)[0]), _Lead(*down, frequency)
    p, q = _without_a_graph(law, time)
    return p, _Lead(q.failures, q.chance.subs(EPSILON, 1), q.frequency.subs(EPSILON, 1), q.power)


def _without_a_graph(law: Law, time: Expr) -> tuple[_Lead, _Lead]:
    if isinstance(law, Glm):
        dead, rate, mending = map(exact, values_of(law))
        fresh = _ONE if mending == 0 else _ZERO if time is sympy.oo else sympy.exp(-mending * time)
        if mending == 0 and (dead == 1 or (time is sympy.oo and rate != 0)):
            return _NO, _SOUND
        if dead == 1 and time is not sympy.oo:
            return _Lead(0, 1 - fresh), _Lead(0, fresh)
        later = _ZERO if rate == 0 else rate * time if mending == 0 else rate / mending * (1 - fresh)
        return _SOUND, _Lead(1, dead * fresh + later, rate) if dead * fresh + later != 0 or rate != 0 else _NO
    if isinstance(law, Renewal) and time is sympy.oo and not is_lasting(law):
        up, _, overrun, excess = cycle_of(law)
        return _SOUND, _NO if up is sympy.oo or overrun == 0 else _Lead(1, excess / up, overrun / up)
    if time is sympy.oo or not is_timed(law):
        p, q = chances_of(law, time)
        if is_timed(law) and p != 0 and q != 0:
            return _Lead(0, p), _Lead(0, q)
        return (_NO, _SOUND) if p == 0 else (_SOUND, _NO if q == 0 else _Lead(1, q))
    if isinstance(law, Modes):
        (_, fatal), (_, lost) = (_without_a_graph(mode, time) for mode in law.laws)
        if 0 in (fatal.failures, lost.failures):
            raise InputError(f"A block with {law} is sure to fail, and so has no leading terms. Ask for the formula.")
        return _SOUND, _sum([(_ONE, _so_many(law.units, 1, fatal)), (_ONE, _so_many(law.units, law.units, lost))])
    return _SOUND, _early(law, time)


def _early(law: Law, time: Expr) -> _Lead:
    """Of a law that ages: its hazard summed up to the time."""
    if not time.is_Symbol:
        lead = _early(law, _ANY_TIME)
        chance, frequency = (released(x).subs(_ANY_TIME, time) for x in lead[1:3])
        return lead._replace(chance=chance, frequency=frequency)
    if isinstance(law, Mixture) or (isinstance(law, Share) and law.split == "probability"):
        parts = law.parts if isinstance(law, Mixture) else [(law.share, law.law)]
        return _sum((exact(share), _early(part, time)) for share, part in parts)
    if isinstance(law, Renewal) and is_lasting(law) and not law.starts_down:
        life, reserve = _early(law.life, time), held(as_expr(law.reserve))
        overrun, since = chances_of(law.repair, reserve)[0], held(time - reserve)
        if life is _NO or overrun == 0:
            return _NO
        pieces = (
            sympy.Piecewise((0, time < reserve), (overrun * released(x).subs(time, since), True)) for x in life[1:3]
        )
        return _Lead(1, next(pieces), next(pieces), life.power)
    if isinstance(law, Counted):
        (n, k), service = law.size, service_of(law.block)
        if service.switch_p != 1 or service.dormant_rate != 0:
            raise _has_no_order(law.block)
        chance = (k * exact(rates_of(law.block).failure or 0.0) * time) ** (n - k + 1) / sympy.factorial(n - k + 1)
    elif isinstance(law, Gamma):
        shape, rate = map(as_expr, values_of(law))
        chance = (rate * time) ** shape / sympy.gamma(shape + 1 if shape.is_Integer else held(shape + 1))
    elif (exposure := _exposure(chances_of(law, time)[0])) is None:
        return _Lead(1, chances_of(law, time)[1], frequency_of(law, time))
    elif (chance := exposure) == 0:
        return _NO
    elif chance.has(sympy.Mod, sympy.Piecewise):
        return _Lead(1, chance, frequency_of(law, time) / chances_of(law, time)[0])
    factors = [x.as_base_exp() for x in sympy.Mul.make_args(chance) if x.has(time)]
    if len(factors) != 1 or (factors[0][0] / time).has(time):
        return _Lead(1, chance, chance.diff(time))
    base, power = factors[0]
    slope = power * (base / time) * base ** (power - 1) * (chance / base**power)
    return _Lead(1, chance, slope, float(power) if power.is_Number else None)


def _exposure(p: Expr) -> Expr | None:
    """-ln P, where P is written as an exponential."""
    if isinstance(p, sympy.Piecewise):
        pieces = [(_exposure(value), condition) for value, condition in p.args]
        return None if any(x is None for x, _ in pieces) else sympy.Piecewise(*pieces)
    factors = [x for x in sympy.Mul.make_args(p) if x != 1]
    return -sympy.Add(*(x.args[0] for x in factors)) if all(isinstance(x, sympy.exp) for x in factors) else None
