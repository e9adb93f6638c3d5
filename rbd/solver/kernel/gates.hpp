// A core given as logic: gates over blocks, with negation.
#pragma once

#include "core.hpp"

namespace rbd {

// Twice a signal's number, plus 1 for its negation. Signals are the blocks, and then the gates.
using Literal = int;

// Invariants: a gate comes after its inputs, and one that it has twice counts twice; 1 <= need <=
// inputs; every signal is under the root.
struct Gates {
  struct Gate {
    int need;  // inputs that must be true
    std::vector<Literal> inputs;
  };
  int blocks;
  std::vector<Gate> gates;
  Literal root;

  int signals() const { return blocks + static_cast<int>(gates.size()); }
  bool is_gate(int signal) const { return signal >= blocks; }
  const Gate& gate(int signal) const { return gates[signal - blocks]; }
};

// Orders of the blocks that are worth a try, each by another rule. They rest on the structure, and
// on the order of the inputs only where that ties.
std::vector<std::vector<int>> block_orders(const Gates& logic);

}  // namespace rbd
