// The numbers of a circuit: one pass from the blocks up, for many cases at once.
#pragma once

#include "sweep.hpp"

namespace rbd {

// The kinds of node, and their inputs. rbd/solver/circuit.py builds them.
enum class Kind {
  kConstant,  // none; `number` is 1 for working and 0 for failed
  kBlock,     // none; `number` is the block
  kSeries,    // any
  kParallel,  // any
  kAtLeast,   // any; `number` of them must work
  kBranch,    // the special element, then what holds if it works, and if it has failed
  kSweep,     // the core's blocks; `number` is the sweep
  kBetween,   // `number` lower bounds, then upper bounds
};

// Invariant: a node's inputs come before it.
struct Circuit {
  struct Node {
    Kind kind;
    int number;
    std::vector<int> inputs;
  };
  std::vector<Node> nodes;
  std::vector<std::shared_ptr<Sweep>> sweeps;
  std::vector<int> outputs;
};

// Block b in case c is at [row[b] * cases + c]. `f` may be null.
struct BlockTable {
  const double *p, *q, *f;
  const std::int64_t* row;
  std::size_t cases;
};

// Output o in case c is at [o * cases + c].
std::vector<Chance> evaluate(const Circuit& circuit, const BlockTable& blocks, Side side,
                             const Poll& poll);

}  // namespace rbd
