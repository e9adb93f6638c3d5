// A core with all its terminals.
#pragma once

#include "core.hpp"

namespace rbd {

// It works while the source, the sink and all of `others` are joined.
// Invariants: the terminals are distinct and perfect; only an undirected core has others.
struct Network : Core {
  std::vector<int> others;

  std::vector<bool> is_terminal() const {
    std::vector<bool> marked(vertices.size());
    marked[source] = marked[sink] = true;
    for (int v : others) marked[v] = true;
    return marked;
  }
  int terminals() const { return 2 + static_cast<int>(others.size()); }

  // Throws std::invalid_argument unless the invariants hold.
  void check_terminals() const;
};

}  // namespace rbd
