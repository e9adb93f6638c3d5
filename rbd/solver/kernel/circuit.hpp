// The circuit as the kernel holds it, and the three things that are read from it.
#pragma once

#include "decisions.hpp"
#include "nodes.hpp"

namespace rbd {

// The kinds of node, and their inputs. rbd/solver/circuit.py builds them.
enum class Kind {
  kConstant,  // none; `number` is 1 for working and 0 for failed
  kBlock,     // none; `number` is the block
  kSeries,    // any
  kParallel,  // any
  kAtLeast,   // any; `number` of them must work
  kBranch,    // the special element, then what holds if it works, and if it has failed
  kCore,      // the core's blocks; `number` is its part
  kBetween,   // `number` lower bounds, then upper bounds; never under a kNot
  kNot,       // one
  kMix,       // pairs of a case, and what holds in it. The cases exclude each other, and one holds
};

// Invariant: a node's inputs come before it.
struct Circuit {
  struct Node {
    Kind kind;
    int number;
    std::vector<int> inputs;
  };
  std::vector<Node> nodes;
  std::vector<std::shared_ptr<Part>> parts;
  std::vector<int> outputs;
};

// Block b in case c is at [row[b] * cases + c]. `f` may be null.
struct BlockTable {
  const double *p, *q, *f;
  const std::int64_t* row;
  std::size_t blocks, cases;
};

// Output o in case c is at [o * cases + c].
std::vector<Chance> evaluate(const Circuit& circuit, const BlockTable& blocks, Side side,
                             const Poll& poll);

// Every node in one case.
std::vector<Chance> evaluate_all(const Circuit& circuit, const BlockTable& blocks,
                                 std::size_t which, const Poll& poll);

// The derivative of the first output's P by block b's p, in case c, is at [b * cases + c].
std::vector<double> gradient(const Circuit& circuit, const BlockTable& blocks, std::size_t memory,
                             const Poll& poll);

// A family of sets as `Zdd::extract` gives it, with blocks in place of levels.
using Sets = std::pair<std::vector<Nodes::Node>, Nodes::Ref>;

// The first output's minimal paths or cuts: all of them, and those of at most `most` blocks.
// A cut is a minimal set of blocks whose failure fails the system while all others work.
std::pair<Sets, Sets> minimal_sets(const Circuit& circuit, bool paths, std::uint32_t most,
                                   std::size_t memory, const Poll& poll);

}  // namespace rbd
