// Pushes probability through the levels of a sweep, from the first down, holding only two at once.
#pragma once

#include <array>

#include "chance.hpp"
#include "levels.hpp"

namespace rbd {

// Several cases (times or samples), called lanes, go through side by side.
class Flow {
 public:
  static constexpr std::size_t kMostLanes = kLanes;

  // inputs[lane][block]. With `slopes`, the derivative in time goes along.
  Flow(std::vector<std::vector<Chance>> inputs, bool slopes);

  // Two levels, and a third while one of them grows.
  std::size_t bytes_per_state() const { return 3 * width_ * sizeof(double); }
  void pass(const Level& level, Pulse& pulse, double done);

  // Marks the `most` likeliest states in lane 0, and lets go of the others.
  std::vector<bool> keep_likeliest(std::size_t most);

  // After the last level. What was left undecided counts against the side asked for.
  Chance result(std::size_t lane, Side side) const;

 private:
  template <std::size_t Lanes>
  void push(const Level& level, std::size_t first, std::size_t last);

  std::vector<std::vector<Chance>> inputs_;
  std::size_t lanes_, width_;        // a row is the lanes' masses, then their slopes if any
  std::vector<double> mass_, next_;  // one row for each Target
  std::array<double, kEnds * 2 * kMostLanes> ends_{};
};

}  // namespace rbd
