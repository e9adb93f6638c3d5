"""Reads the text of a formula back, as a user of sympy would."""

import re

import sympy


def read_back(text, symbols=("beta", "gamma_", "N", "S", "E", "I", "Q", "O")):
    """The whole, with each name put in. Those before "# where" are defined before their use, and the others after."""
    lines, _, where = text.partition("\n\n")[0].partition("# where\n")
    *parts, whole = (re.split(" [=≈] ", line, maxsplit=1) for line in lines.splitlines())
    known = {name: sympy.Symbol(name) for name in symbols}
    defined = dict(re.split(" = ", line, maxsplit=1) for line in where.splitlines()) | dict(parts)

    def value(source):
        for name in re.findall(r"(?<!')\b[^\W\d]\w*", source):
            if name in defined:
                known[name] = value(defined.pop(name))
        return sympy.parse_expr(source, known)

    for name, _ in parts:
        value(name)
    return value(whole[1])
