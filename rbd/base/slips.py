"""Tells a slip of the keyboard from a word with a meaning of its own.

Gates, laws and attributes that differ by a letter often mean opposite things, so a guess among them must be sure.
"""

import re
from collections.abc import Iterable

# Ours, and those of other tools and of the textbooks that are close to one of ours.
_TERMS = """
    and or not nand nor xor xnor nxor iff imply nimply atleast atmost cardinality pand por sand vot
    mttf mtbf mttr mtbr mttd mtta mttm mtbm mtbo mtbd mtbe mttff mttfd mttfs mtbcf mtbur mtbsi mtrs mdt mut mrt
    p q rate fit life units need spare repair hot warm cold shape scale
    exponential weibull rayleigh normal lognormal halfnormal uniform loguniform gamma loggamma dgamma dweibull
    alpha beta zeta gumbel logistic loglogistic hypoexponential hyperexponential glm mgl
    reliability unreliability availability unavailability hazard density
    min max sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh log log2 log10 exp exp2 mod mode mean median
    eq neq leq geq lt gt days weeks months years
"""
TERMS = frozenset(_TERMS.split())
_ALIKE = {"mttf", "mtbf"}


def terms_in(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text)) & TERMS


def means_another_thing(text: str, other: str) -> bool:
    """Whether one has a term where the other has another, as pump.mttr and pump.mttf have."""
    ours, theirs = terms_in(text), terms_in(other)
    return bool(ours - theirs and theirs - ours) and ours ^ theirs != _ALIKE and _bare(text) != _bare(other)


def slip_for(text: str, words: Iterable[str]) -> str | None:
    """The one word that `text` is a slip for, or the beginning of."""
    typed, bare = _bare(text), {word: _bare(word) for word in sorted(words, reverse=True)}
    for most in range(3 if len(typed) > 7 else 2):
        if near := [word for word, x in bare.items() if _within(most, typed, x)]:
            break
    else:
        near = [word for word in bare if len(typed) > 3 and word.isalpha() and word.startswith(typed)]
    if len({bare[word] for word in near}) != 1 and set(near) != _ALIKE:
        return None
    # Another first letter makes another word, and so does a prefix or a suffix: vot, por, weibull3.
    has_suffix = re.fullmatch(rf"{re.escape(near[0])}(?:[\W_]+[^\W_]+|[0-9]+)", text)
    return near[0] if _begin_alike(typed, bare[near[0]]) and not has_suffix else None


def _bare(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


def _begin_alike(typed: str, word: str) -> bool:
    return typed[:1] == word[:1] or typed[:2] == word[1::-1] or (len(word) > 4 and typed == word[1:])


def _within(slips: int, a: str, b: str) -> bool:
    """A slip drops, adds or changes a letter, or swaps two."""
    same = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))
    a, b = a[same:], b[same:]
    if a == b or not slips:
        return a == b
    mended = [(a[1:], b), (a, b[1:]), (a[1:], b[1:]), (a[1::-1] + a[2:], b)]
    return any(_within(slips - 1, *pair) for pair in mended)
