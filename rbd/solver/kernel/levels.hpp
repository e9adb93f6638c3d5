// Factoring in a fixed order, one level at a time, with equal remainders merged.
#pragma once

#include "decisions.hpp"
#include "order.hpp"
#include "table.hpp"

namespace rbd {

// A Target beyond the ends is a state of the next level.
struct Level {
  int block;
  std::vector<Target> targets;  // for state n: at 2n if the block has failed, at 2n+1 if it works
  std::size_t next_states;

  std::size_t states() const { return targets.size() / 2; }
};

class Levels {
 public:
  explicit Levels(Plan& plan);

  bool finished() const { return done_ == plan_.stages.size(); }
  double share_done() const { return static_cast<double>(done_) / plan_.stages.size(); }

  // Throws NoRoom if the states, with `extra` bytes for each, need more than `memory` bytes.
  Level next(std::size_t memory, std::size_t extra, Pulse& pulse);

  // Keeps only the marked states of the newest level. Outcomes that led to others are undecided.
  void keep(const std::vector<bool>& kept, Level& newest);

 private:
  std::size_t stride(std::size_t done) const;
  template <std::size_t Words>
  void expand(std::size_t first, std::size_t count, Level& level);

  Plan& plan_;
  std::size_t done_ = 0;
  std::vector<Word> states_;  // each the frontier's words, then one of remembered bits if any
  std::vector<Word> after_;   // scratch
  Table table_;
};

}  // namespace rbd
