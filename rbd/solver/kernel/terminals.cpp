#include "terminals.hpp"

#include <set>

#include "checks.hpp"

namespace rbd {

void Network::check_terminals() const {
  std::set<int> all(others.begin(), others.end());
  all.insert({source, sink});
  require(static_cast<int>(all.size()) == terminals(), "distinct terminals");
  require(others.empty() || !directed, "two terminals in a directed core");
  for (int v : all) {
    require(0 <= v && v < static_cast<int>(vertices.size()), "known terminals");
    require(vertices[v].block == kPerfect, "perfect terminals");
  }
  for (const Link& link : links) require(link.tail != link.head, "links that are no loops");
}

}  // namespace rbd
