// A core's part of the circuit: its levels where they fit in memory, else the plan to make them.
#pragma once

#include <map>
#include <mutex>

#include "flow.hpp"

namespace rbd {

class Sweep {
 public:
  // Finds the order. Work on it never holds more than about `memory` bytes.
  Sweep(const Core& core, std::size_t memory, const Poll& poll);

  // Keeps every level. Returns false if they fill half the memory first: `evaluate` then takes up
  // the work where it stopped, and from then on sweeps afresh for each new input.
  bool record(const Poll& poll);

  // A sweep in the same order that keeps, on each level, only the `most` states that are likeliest
  // when the blocks work with the chances `guide`. It gives bounds, for any chances.
  std::shared_ptr<Sweep> truncated(std::size_t most, std::vector<Chance> guide, const Poll& poll);

  // Lets go of all but the order, after work that was stopped.
  void clear();

  // inputs[lane][block]
  std::vector<Chance> evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes,
                               Side side, const Poll& poll);

  // The levels with equal parts shared, as (block, works, failed), children first. 0 and 1 stand
  // for failed and working, and n + 2 for entry n. Also gives the root.
  // Throws NoRoom above `most` entries, or if the levels were not kept.
  std::pair<std::vector<std::array<Target, 3>>, Target> branches(std::size_t most) const;

  double work() const { return plan_->frontier->work; }
  bool exact() const { return exact_; }
  std::size_t bytes() const { return bytes_; }

 private:
  Sweep(std::shared_ptr<Plan> plan, std::size_t memory) : plan_(std::move(plan)), memory_(memory) {}

  void append(Level level);
  void stream(Flow& flow, Pulse& pulse);

  std::shared_ptr<Plan> plan_;
  std::size_t memory_, bytes_ = 0, widest_ = 1;
  std::vector<Level> levels_;
  bool recorded_ = false, exact_ = true;
  std::unique_ptr<Levels> unfinished_;  // where `record` stopped
  // Answers that took a whole sweep, by the bits of their inputs.
  std::map<std::vector<Word>, Chance> known_;
  std::mutex streaming_;
};

}  // namespace rbd
