"""The kernel checks what Python hands it, so that a mistake is an error and never a wrong number or a crash."""

import numpy as np
import pytest

from rbd.base.budget import pulse
from rbd.solver import kernel
from rbd.solver.circuit import Kind

BLOCK, ONE = (Kind.BLOCK, 0, []), np.full((1, 1), 0.5)


def evaluate(rows=(0,), p=ONE, q=ONE, nodes=(BLOCK,)):
    return kernel.Circuit(list(nodes), [], [0]).evaluate(np.array(rows, dtype=np.int64), p, q, None, False, pulse)


WRONG = {
    "an unknown kind": lambda: kernel.Circuit([(len(Kind), 0, [])], [], [0]),
    "a later input": lambda: kernel.Circuit([(Kind.NOT, 0, [1]), BLOCK], [], [0]),
    "too few inputs": lambda: kernel.Circuit([BLOCK, (Kind.BRANCH, 0, [0, 0])], [], [1]),
    "half a case": lambda: kernel.Circuit([BLOCK, (Kind.MIX, 0, [0])], [], [1]),
    "no such part": lambda: kernel.Circuit([BLOCK, (Kind.CORE, 0, [0])], [], [1]),
    "no such output": lambda: kernel.Circuit([BLOCK], [], [1]),
    "no such row": lambda: evaluate(rows=[1]),
    "a block without a row": lambda: evaluate(nodes=[(Kind.BLOCK, 1, [])]),
    "tables of two shapes": lambda: evaluate(q=np.zeros((1, 2))),
    "no such vertex": lambda: kernel.Network([(-1, 1)] * 2, [(0, 2, 0, True)], [0, 1], 1, False),
    "no such block": lambda: kernel.Network([(-1, 1)] * 2, [(0, 1, 1, True)], [0, 1], 1, False),
    "no such terminal": lambda: kernel.Network([(-1, 1)] * 2, [(0, 1, 0, True)], [0, 1, 2], 1, False),
    "a terminal twice": lambda: kernel.Network([(-1, 1)] * 2, [(0, 1, 0, True)], [0, 1, 1], 1, False),
    "a shared block in a sum": lambda: kernel.Subsets(
        kernel.Network([(-1, 1)] * 2, [(0, 1, 0, True)] * 2, [0, 1], 1, False), 2**20
    ),
    "a gate before its input": lambda: kernel.Logic(1, [(1, [0, 4])], 2),
    "a decision that loops": lambda: kernel.Decisions(np.array([[0, 9, 0]], dtype=np.uint32), 2, [0]),
    "an arrow to nowhere": lambda: kernel.stationary(
        np.array([0, 1, 2]), np.array([1, 2]), np.ones(2), True, 1e6, 2**20, pulse
    ),
}


@pytest.mark.parametrize("name", WRONG)
def test_the_kernel_refuses(name):
    assert evaluate().ravel().tolist() == [0.5, 0.5, 0]
    with pytest.raises(ValueError, match="the kernel needs"):
        WRONG[name]()
