"""The source of the functions that an exported Python module calls."""

# Each law gives the pair (P, Q). A helper is written out only if its name is used.
HELPERS = {
    "_sum": """
def _sum(*parts):
    return sum(parts)
""",
    "_any": """
def _any(*chances):
    with _np.errstate(divide="ignore"):
        return 0.0 - _np.expm1(sum(_np.log1p(-_np.minimum(x, 1.0)) for x in chances))
""",
    "_at_least": """
def _at_least(k, n, x):
    x = _np.clip(x, 1e-320, 1.0)
    log_x, log_rest = _np.log(x), _np.log1p(-_np.minimum(x, 1 - 1e-16))
    return sum(_np.exp(_math.log(_math.comb(n, j)) + j * log_x + (n - j) * log_rest) for j in range(k, n + 1))
""",
    "_exponential": """
def _exponential(t, rate):
    return _np.exp(-rate * t), -_np.expm1(-rate * t)
""",
    "_weibull": """
def _weibull(t, shape, scale):
    exposure = (t / scale) ** shape
    return _np.exp(-exposure), -_np.expm1(-exposure)
""",
    "_weibull_by_rate": """
def _weibull_by_rate(t, shape, rate):
    return _weibull(t, shape, rate ** (-1 / shape))
""",
    "_shifted_weibull": """
def _shifted_weibull(t, shape, scale, shift):
    return _weibull(_np.maximum(t - shift, 0), shape, scale)
""",
    "_duty_cycle": """
def _duty_cycle(t, starts, exposures):
    cycles, since = _np.divmod(t, starts[-1])
    return _exponential(cycles * exposures[-1] + _np.interp(since, starts, exposures), 1.0)
""",
    "_glm": """
def _glm(t, gamma, rate, repair_rate):
    (fresh, mixed), total = _exponential(t, rate + repair_rate), _np.maximum(rate + repair_rate, 1e-300)
    return (1 - gamma) * fresh + repair_rate / total * mixed, gamma * fresh + rate / total * mixed
""",
    "_periodic_test": """
def _periodic_test(t, rate, interval, first):
    since = _np.mod(t - first, interval)
    return _exponential(_np.where(t <= first, t, _np.where(since == 0, interval, since)), rate)
""",
    "_rayleigh": """
def _rayleigh(t, sigma):
    return _weibull(t, 2, sigma * 2**0.5)
""",
    "_normal": """
def _normal(t, mean, sd):
    z, erfc = (t - mean) / (sd * 2**0.5), _np.vectorize(_math.erfc, otypes=[float])
    return erfc(z) / 2, erfc(-z) / 2
""",
    "_truncated_normal": """
def _truncated_normal(t, mean, sd):
    (p, q), (kept, cut) = _normal(t, mean, sd), _normal(0, mean, sd)
    nodes = zip(*_np.polynomial.legendre.leggauss(10))
    area = sum(w * _np.exp(-(((t * (x + 1) / 2 - mean) / sd) ** 2) / 2) for x, w in nodes)
    early = area * t / sd / (8 * _math.pi) ** 0.5
    return p / kept, _np.where(t / sd * (1 + mean / sd) < 1, early, q - cut) / kept
""",
    "_lognormal": """
def _lognormal(t, mu, sigma):
    with _np.errstate(divide="ignore"):
        return _normal(_np.log(t), mu, sigma)
""",
    "_gamma": """
def _gamma(t, shape, rate):
    def tails(a, x):
        if x == 0 or x == _math.inf:
            return float(x == 0), float(x != 0)
        front, terms = _math.exp(a * _math.log(x) - x - _math.lgamma(a)), 200 + int(12 * a**0.5)
        if x < a + 1:  # the series for Q
            q = front / a * (1 + _np.cumprod(x / (a + _np.arange(1, terms))).sum())
            return 1 - q, q
        rest = 0.0  # the continued fraction for P
        for n in range(terms, 0, -1):
            rest = n * (a - n) / (x + 2 * n + 1 - a + rest)
        return front / (x + 1 - a + rest), 1 - front / (x + 1 - a + rest)

    return _np.vectorize(tails, otypes=[float, float])(shape, rate * t)
""",
    "_states": """
def _states(t, up, start, arrows, rates):
    def chances(time, start, rates):  # by uniformisation and squaring, which subtract nothing
        moves = _np.zeros((len(up), len(up)))
        for (tail, head), rate in zip(arrows, rates):
            moves[tail, head] += rate
        pace = 1.1 * moves.sum(axis=1).max() or 1.0
        step = moves / pace + _np.diag(1 - moves.sum(axis=1) / pace)
        events = min(pace * time, 1e300)
        halvings = max(_math.frexp(events)[1], 0)
        total = term = _np.eye(len(up))
        for k in range(1, 175):
            term = term @ step * (events / 2**halvings / k)
            total = total + term
        for _ in range(halvings):
            total = total / total.sum(axis=1, keepdims=True)
            total = total @ total
        found = start @ (total / total.sum(axis=1, keepdims=True))
        return found[_np.array(up)].sum(), found[~_np.array(up)].sum()

    given = _np.stack(_np.broadcast_arrays(t, *start, *rates), axis=-1)
    both = _np.empty((2, *given.shape[:-1]))
    for place in _np.ndindex(given.shape[:-1]):
        row = given[place]
        both[(slice(None), *place)] = chances(float(row[0]), row[1 : 1 + len(up)], row[1 + len(up) :])
    return both
""",
}
