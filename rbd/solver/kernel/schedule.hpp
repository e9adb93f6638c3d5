// Turns an order of the vertices into stages, each of which decides one block.
#pragma once

#include "core.hpp"

namespace rbd {

// Says whether a place works: always, as the stage's own block does, or as a remembered bit does.
struct Guard {
  enum Kind { kAlways, kDecided, kRemembered } kind = kAlways;
  Word bit = 0;
};

// A vertex enters the frontier, or a link between two vertices that have entered is laid.
struct Event {
  enum Kind { kVertex, kLink } kind;
  int index;
  Guard guard;
};

// A block that stands in several places is decided at the first of them. Its outcome is then one
// bit of the state until the last.
struct Stage {
  int block = kPerfect;
  std::vector<Event> events;
  Word remember = 0;    // the bit that takes this block's outcome, if it is needed later
  Word remembered = 0;  // the bits in use after this stage
};

using Schedule = std::vector<Stage>;

Schedule schedule(const Core& core, const std::vector<int>& order);

// Hands out the lowest free number below a limit.
class Slots {
 public:
  explicit Slots(int limit) : limit_(limit) {}

  int take() {
    for (int slot = 0; slot < limit_; ++slot) {
      if (used_ >> slot & 1) continue;
      used_ |= Word{1} << slot;
      return slot;
    }
    throw NoRoom("the frontier is too wide");
  }
  void release(int slot) { used_ &= ~(Word{1} << slot); }
  Word used() const { return used_; }

 private:
  int limit_;  // at most 64
  Word used_ = 0;
};

}  // namespace rbd
