// Chooses the order of a sweep, which decides its cost.
#pragma once

#include "frontier.hpp"

namespace rbd {

struct Plan {
  Schedule stages;
  std::unique_ptr<Frontier> frontier;
};

// The cheapest plan found. The search grows with the cost of the sweep that it would save, and
// depends on no clock, so one core always gets one plan. Throws NoRoom if none is narrow enough.
// Another method would cost as much as `rival` states, so no more than that can be saved.
Plan plan(const Network& core, double rival, const Poll& poll);

}  // namespace rbd
