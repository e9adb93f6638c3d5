// A core given as logic: gates over blocks, with negation.
#pragma once

#include <algorithm>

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

// A vote, written as conjunctions of two, which `both` makes. `never` is the false literal.
// enough[j]: j or more of the inputs so far are true.
template <class Both>
Literal at_least(int need, const std::vector<Literal>& inputs, Literal never, Both both) {
  const int n = static_cast<int>(inputs.size());
  std::vector<Literal> enough(need + 1, never);
  enough[0] = never ^ 1;
  for (int i = 0; i < n; ++i) {
    for (int j = std::min(need, i + 1); j >= std::max(1, need - (n - 1 - i)); --j) {
      enough[j] = both(both(inputs[i], enough[j - 1]) ^ 1, enough[j] ^ 1) ^ 1;
    }
  }
  return enough[need];
}

// Orders of the blocks that are worth a try, each by another rule. They rest on the structure, and
// on the order of the inputs only where that ties.
std::vector<std::vector<int>> block_orders(const Gates& logic);

}  // namespace rbd
