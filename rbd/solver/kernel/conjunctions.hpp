// Logic of AND gates alone, which is what the search reads.
#pragma once

#include "gates.hpp"

namespace rbd {

// The same function of the same blocks, with each vote written out. Throws NoRoom past `most`
// gates.
Gates as_conjunctions(const Gates& logic, std::size_t most);

}  // namespace rbd
