// Chooses the order in which a core's vertices are eliminated, which decides the cost.
#pragma once

#include "terminals.hpp"

namespace rbd {

// A vertex's bag is itself and its neighbours when its turn comes. Those then become neighbours.
constexpr std::size_t kLargestBag = 11;

struct Decomposition {
  std::vector<int> order;  // empty if a bag would be too large
  double work;             // a rough guess at the pairs of states to be joined
};

// The better of two greedy orders. It depends on no clock, and takes near-linear time.
Decomposition decompose(const Network& network, const Poll& poll);

}  // namespace rbd
