// A probability in several cases at once, in loops that the compiler vectorises.
#pragma once

#include "chance.hpp"

namespace rbd {

// With `Slopes`, the derivative by time travels beside each value.
template <int Lanes, bool Slopes>
struct Mass {
  static constexpr int kCases = Lanes;
  static constexpr int kWidth = Slopes ? 2 * Lanes : Lanes;
  double at[kWidth];

  static Mass one() {
    Mass mass{};
    for (int i = 0; i < Lanes; ++i) mass.at[i] = 1;
    return mass;
  }

  void set(int lane, double value, [[maybe_unused]] double slope) {
    at[lane] = value;
    if constexpr (Slopes) at[Lanes + lane] = slope;
  }
  double slope([[maybe_unused]] int lane) const {
    if constexpr (Slopes) return at[Lanes + lane];
    return 0;
  }

  friend Mass operator+(Mass a, const Mass& b) {
    for (int i = 0; i < kWidth; ++i) a.at[i] += b.at[i];
    return a;
  }
  friend Mass operator*(const Mass& a, const Mass& b) {
    Mass product;
    for (int i = 0; i < Lanes; ++i) product.at[i] = a.at[i] * b.at[i];
    for (int i = Lanes; i < kWidth; ++i) {
      product.at[i] = a.at[i] * b.at[i - Lanes] + a.at[i - Lanes] * b.at[i];
    }
    return product;
  }
};

// That something works, and that it has failed.
template <class M>
struct Sides {
  M p, q;

  Chance chance(int lane) const {
    const double works = p.at[lane], failed = q.at[lane];
    return Chance{works, failed, works < failed ? -p.slope(lane) : q.slope(lane)}.balanced();
  }
};

}  // namespace rbd
