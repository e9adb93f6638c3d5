// The three numbers that travel together through a circuit.
#pragma once

namespace rbd {

// P, Q and the density -dP/dt. The smaller of P and Q is always a sum of products of positive
// numbers, so it keeps its relative precision however small it is.
struct Chance {
  double p, q, f;

  // Takes the larger of P and Q from the smaller, so that rounding does not pile up in it.
  Chance balanced() const { return p < q ? Chance{p, 1 - p, f} : Chance{1 - q, q, f}; }
  Chance opposite() const { return {q, p, -f}; }
};

constexpr Chance kCertain{1, 0, 0}, kImpossible{0, 1, 0};

inline Chance both(const Chance& a, const Chance& b) {
  return Chance{a.p * b.p, a.q + a.p * b.q, a.f * b.p + a.p * b.f}.balanced();
}

inline Chance either(const Chance& a, const Chance& b) {
  return both(a.opposite(), b.opposite()).opposite();
}

// The difference of two P, taken on the side where the numbers are smaller.
inline double gain(const Chance& works, const Chance& failed) {
  return works.p + failed.p < 1 ? works.p - failed.p : failed.q - works.q;
}

inline Chance branch(const Chance& x, const Chance& works, const Chance& failed) {
  return Chance{x.p * works.p + x.q * failed.p, x.p * works.q + x.q * failed.q,
                x.p * works.f + x.q * failed.f + x.f * gain(works, failed)}
      .balanced();
}

// Which bound to give where a circuit is not exact.
enum class Side { kLower, kUpper };

}  // namespace rbd
