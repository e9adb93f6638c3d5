#include "flow.hpp"

namespace rbd {

Flow::Flow(std::vector<std::vector<Chance>> inputs, bool slopes)
    : inputs_(std::move(inputs)),
      lanes_(inputs_.size()),
      width_(slopes ? 2 * lanes_ : lanes_),
      mass_((kEnds + 1) * width_) {
  std::fill_n(&mass_[kEnds * width_], lanes_, 1.0);
}

// `Lanes` is the number of lanes where it is known at compile time, and otherwise 0.
template <std::size_t Lanes>
void Flow::push(const Level& level, std::size_t first, std::size_t last) {
  const std::size_t lanes = Lanes ? Lanes : lanes_, width = width_;
  double share[2][kMostLanes], slope[2][kMostLanes];
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const Chance& block = inputs_[lane][level.block];
    share[0][lane] = block.q;
    share[1][lane] = block.p;
    slope[0][lane] = block.f;
    slope[1][lane] = -block.f;
  }
  for (std::size_t state = first; state < last; ++state) {
    const double* row = &mass_[(kEnds + state) * width];
    double mass[kMostLanes];
    std::copy_n(row, lanes, mass);
    for (int works = 0; works < 2; ++works) {
      double* to = &next_[level.targets[2 * state + works] * width];
      for (std::size_t lane = 0; lane < lanes; ++lane) to[lane] += mass[lane] * share[works][lane];
      if (width == lanes) continue;
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        to[lanes + lane] +=
            row[lanes + lane] * share[works][lane] + mass[lane] * slope[works][lane];
      }
    }
  }
}

void Flow::pass(const Level& level, Pulse& pulse, double done) {
  // The ends are summed in runs, so that a small mass is not lost on being added to a large sum.
  constexpr std::size_t kRun = 1 << 14;
  next_.assign((kEnds + level.next_states) * width_, 0);
  for (std::size_t first = 0; first < level.states(); first += kRun) {
    const std::size_t last = std::min(level.states(), first + kRun);
    if (lanes_ == 1) {
      push<1>(level, first, last);
    } else if (lanes_ == kMostLanes) {
      push<kMostLanes>(level, first, last);
    } else {
      push<0>(level, first, last);
    }
    for (std::size_t i = 0; i < kEnds * width_; ++i) {
      ends_[i] += next_[i];
      next_[i] = 0;
    }
    pulse.count((last - first) / 4 + 1, done);
  }
  mass_.swap(next_);
}

std::vector<bool> Flow::keep_likeliest(std::size_t most) {
  const std::size_t states = mass_.size() / width_ - kEnds;
  const auto row = [&](std::size_t state) { return &mass_[(kEnds + state) * width_]; };
  std::vector<double> masses(states);
  for (std::size_t state = 0; state < states; ++state) masses[state] = *row(state);
  std::nth_element(masses.begin(), masses.begin() + most, masses.end(), std::greater<>());
  const double limit = masses[most];
  auto ties = std::count(masses.begin(), masses.begin() + most, limit);
  std::vector<bool> kept(states);
  std::size_t size = 0;
  for (std::size_t state = 0; state < states; ++state) {
    kept[state] = *row(state) > limit || (*row(state) == limit && ties-- > 0);
    if (!kept[state]) continue;
    for (std::size_t i = 0; i < width_; ++i) row(size)[i] = row(state)[i];
    ++size;
  }
  mass_.resize((kEnds + size) * width_);
  return kept;
}

Chance Flow::result(std::size_t lane, Side side) const {
  const auto at = [&](Target end, std::size_t offset = 0) {
    return ends_[end * width_ + offset + lane];
  };
  Chance chance{at(kWorking), at(kFailed), 0};
  (side == Side::kLower ? chance.q : chance.p) += at(kUndecided);
  if (width_ > lanes_) chance.f = chance.p < chance.q ? -at(kWorking, lanes_) : at(kFailed, lanes_);
  return chance.balanced();
}

}  // namespace rbd
