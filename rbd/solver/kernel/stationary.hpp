// The long-run probabilities of a Markov chain in which every state leads to every other.
// Neither method subtracts, so the smallest probability has as many right digits as the largest.
#pragma once

#include "core.hpp"

namespace rbd {

// The arrows out of state s are those from starts[s] up to starts[s + 1], in the order of their
// heads. No two have the same head, and none leads back to s.
struct Arrows {
  const std::int64_t *starts, *heads;
  const double* rates;
  std::size_t states;
};

// Each gives numbers in proportion to the probabilities, or none if `most_steps` are too few.

// Grassmann, Taksar and Heyman's elimination, taking next the state that adds the fewest arrows.
std::vector<double> eliminate(const Arrows& arrows, double most_steps, std::size_t memory,
                              const Poll& poll);

// Gauss-Seidel sweeps from two starts that are far apart, until they agree in every state.
std::vector<double> iterate(const Arrows& arrows, double most_steps, const Poll& poll);

}  // namespace rbd
