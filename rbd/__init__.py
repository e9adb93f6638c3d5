"""Reliability block diagrams and fault trees: the exact formula, the numbers and the drawing.

The names in `__all__`, here and in `lifedata` and `planning`, are the public interface. All else is private.
`__init__.pyi` lists them, and each is imported when it is first used.
"""

import lazy_loader as _lazy_loader

_public, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("rbd")
    return globals().setdefault(name, _public(name))
