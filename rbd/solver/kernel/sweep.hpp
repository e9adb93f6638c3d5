// A core's part of the circuit: its levels where they fit in memory, else the plan to make them.
#pragma once

#include <map>
#include <mutex>

#include "flow.hpp"

namespace rbd {

class Sweep final : public Part {
 public:
  // Finds the order, as `plan` does. Work on it never holds more than about `memory` bytes.
  Sweep(const Network& core, std::size_t memory, double rival, const Poll& poll);

  // Keeps every level. Returns false if they fill half the memory first: `evaluate` then takes up
  // the work where it stopped, and from then on sweeps afresh for each new input.
  bool record(const Poll& poll);

  // A sweep in the same order that keeps, on each level, only the `most` states that are likeliest
  // when the blocks work with the chances `guide`. It gives bounds, for any chances.
  std::shared_ptr<Sweep> truncated(std::size_t most, std::vector<Chance> guide, const Poll& poll);

  // Lets go of all but the order, after work that was stopped.
  void clear();

  std::vector<Chance> evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes,
                               Side side, const Poll& poll) override;
  // The levels, with equal parts shared.
  const Decisions& decisions(std::size_t most, const Poll& poll) override;
  bool kept() const override { return recorded_; }
  std::size_t blocks() const override { return blocks_; }
  bool exact() const override { return exact_; }
  std::size_t bytes() const override { return bytes_; }
  double work() const { return plan_->frontier->work; }

 private:
  Sweep(std::shared_ptr<Plan> plan, std::size_t blocks, std::size_t memory)
      : plan_(std::move(plan)), blocks_(blocks), memory_(memory) {}

  void append(Level level);
  void stream(Flow& flow, Pulse& pulse);

  std::shared_ptr<Plan> plan_;
  std::size_t blocks_, memory_, bytes_ = 0, widest_ = 1;
  std::vector<Level> levels_;
  bool recorded_ = false, exact_ = true;
  std::unique_ptr<Levels> unfinished_;  // where `record` stopped
  // Answers that took a whole sweep, by the bits of their inputs.
  std::map<std::vector<Word>, Chance> known_;
  std::unique_ptr<Decisions> decisions_;
  LazySlots slots_;
  std::mutex changing_;  // held while an answer changes what is kept
};

}  // namespace rbd
