// Many cases through an ordered diagram at once, from the root down, in vector instructions.
//
// A state's mass needs a place only from when it is first reached until it is passed on. So the
// places are reused, and the few that are needed stay in the processor's cache.
#pragma once

#include "decisions.hpp"
#include "levels.hpp"
#include "memory.hpp"

namespace rbd {

class SlotProgram {
 public:
  static constexpr std::size_t kFewestLanes = 3;

  SlotProgram(const std::vector<Level>& levels, Pulse& pulse);
  SlotProgram(const Decisions& diagram, Pulse& pulse);

  // inputs[lane][block], for at most kLanes.
  std::vector<Chance> evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes,
                               Side side, const Poll& poll) const;

  // The same for levels that are too many for their program to be kept.
  static std::vector<Chance> in_passing(const std::vector<Level>& levels,
                                        const std::vector<std::vector<Chance>>& inputs, bool slopes,
                                        Side side, const Poll& poll);

  struct Step {
    Target from, failed, works;  // the ends have the first slots
  };

 private:
  struct Run {
    int block;
    std::size_t end;
  };

  SlotProgram() = default;
  void add(const Level& level, std::vector<Target>& here, std::vector<Target>& next);
  // `slots` holds one for each Target that has been reached. `step_of` gives a slot and two
  // Targets.
  template <class StepOf>
  void add_run(int block, std::size_t count, std::vector<Target>& slots, StepOf step_of);

  LargeVector<Step> steps_;
  std::vector<Run> runs_;
  std::vector<Target> free_{0};  // a stack, above its first item
  Target size_ = kEnds + 1;      // the root has the slot after the ends
};

template <class Source>
const SlotProgram& LazySlots::of(const Source& source, Pulse& pulse) {
  const std::lock_guard lock(*making_);
  if (!program_) program_ = std::make_shared<SlotProgram>(source, pulse);
  return *program_;
}

// Uses no vectors of more bits than this from now on, and returns the bits that it will use.
// Each width gives the same numbers.
int limit_vectors(int bits);

}  // namespace rbd
