#include "stationary.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <queue>
#include <random>

namespace rbd {
namespace {

struct Arrow {
  int state;
  double rate;
};

// A number whose exponent cannot overflow: the first and last of a long queue may differ by 1e9000.
struct Wide {
  double fraction = 0;
  std::int64_t exponent = std::numeric_limits<int>::min();

  double scaled(std::int64_t to) const {
    return std::ldexp(fraction, static_cast<int>(std::max<std::int64_t>(exponent - to, -2000)));
  }

  void add(double value, std::int64_t shift) {
    if (value == 0) return;
    int own;
    const Wide other{std::frexp(value, &own), shift + own};
    const std::int64_t top = fraction == 0 ? other.exponent : std::max(exponent, other.exponent);
    fraction = std::frexp((fraction == 0 ? 0 : scaled(top)) + other.scaled(top), &own);
    exponent = top + own;
  }
};

class Elimination {
 public:
  explicit Elimination(const Arrows& arrows)
      : out_(arrows.states), in_(arrows.states), entering_(arrows.states), gone_(arrows.states) {
    for (std::size_t s = 0; s < arrows.states; ++s) {
      for (std::int64_t a = arrows.starts[s]; a < arrows.starts[s + 1]; ++a) {
        out_[s].push_back({static_cast<int>(arrows.heads[a]), arrows.rates[a]});
        joined(static_cast<int>(s), out_[s].back().state);
      }
    }
    for (std::size_t s = 0; s < arrows.states; ++s) offer(static_cast<int>(s));
  }

  std::vector<double> run(double most_steps, std::size_t memory, const Poll& poll) {
    Pulse pulse(poll);
    double steps = 0;
    while (order_.size() + 1 < out_.size()) {
      const std::size_t taken = remove(cheapest());
      steps += taken;
      if (!(totals_.back() > 0) || steps > most_steps || held_ * kBytesPerArrow > memory) return {};
      pulse.count(taken / 8 + 1, static_cast<double>(order_.size()) / out_.size());
    }
    return put_back(cheapest());
  }

 private:
  static constexpr std::size_t kBytesPerArrow = 32;
  using Offer = std::pair<std::int64_t, int>;

  std::int64_t cost(int s) const {
    return entering_[s] * static_cast<std::int64_t>(out_[s].size());
  }
  void offer(int s) { offers_.push({cost(s), s}); }

  void joined(int tail, int head) {
    in_[head].push_back(tail);
    ++entering_[head];
    ++held_;
  }

  int cheapest() {
    while (true) {
      const auto [offered, s] = offers_.top();
      offers_.pop();
      if (!gone_[s] && offered == cost(s)) return s;
    }
  }

  // Leads every arrow into s on to where s leads. Returns the steps that it took.
  std::size_t remove(int s) {
    std::vector<Arrow> onward = std::move(out_[s]), inward;
    double total = 0;
    for (const Arrow& arrow : onward) total += arrow.rate;
    for (Arrow& arrow : onward) arrow.rate /= total, --entering_[arrow.state];
    gone_[s] = true;
    std::size_t steps = 0;
    for (int tail : std::vector<int>(std::move(in_[s]))) {
      if (gone_[tail]) continue;
      steps += out_[tail].size() + onward.size();
      inward.push_back({tail, bypass(tail, s, onward)});
    }
    for (const Arrow& arrow : inward) offer(arrow.state);
    for (const Arrow& arrow : onward) offer(arrow.state);
    order_.push_back(s);
    totals_.push_back(total);
    columns_.push_back(std::move(inward));
    return steps;
  }

  // Returns the rate from `tail` to s, which is now shared out among `onward`.
  double bypass(int tail, int s, const std::vector<Arrow>& onward) {
    std::vector<Arrow>& row = out_[tail];
    const auto at = std::partition_point(row.begin(), row.end(),
                                         [s](const Arrow& arrow) { return arrow.state < s; });
    const double rate = at->rate;
    row.erase(at);
    fresh_.clear();
    auto old = row.begin();
    for (const Arrow& arrow : onward) {
      while (old != row.end() && old->state < arrow.state) ++old;
      if (old != row.end() && old->state == arrow.state) {
        old->rate += rate * arrow.rate;
      } else if (arrow.state != tail) {
        fresh_.push_back({arrow.state, rate * arrow.rate});
        joined(tail, arrow.state);
      }
    }
    std::size_t kept = row.size(), added = fresh_.size();
    row.resize(kept + added);
    for (std::size_t to = row.size(); added > 0;) {
      row[--to] =
          kept > 0 && row[kept - 1].state > fresh_[added - 1].state ? row[--kept] : fresh_[--added];
    }
    return rate;
  }

  std::vector<double> put_back(int last) const {
    std::vector<Wide> weights(out_.size());
    weights[last].add(1, 0);
    std::int64_t top = weights[last].exponent;
    for (std::size_t i = order_.size(); i-- > 0;) {
      int shift;
      const double total = std::frexp(totals_[i], &shift);
      Wide& weight = weights[order_[i]];
      for (const auto& [tail, rate] : columns_[i]) {
        weight.add(weights[tail].fraction * rate / total, weights[tail].exponent - shift);
      }
      top = std::max(top, weight.exponent);
    }
    std::vector<double> result;
    for (const Wide& weight : weights) result.push_back(weight.scaled(top));
    return result;
  }

  std::vector<std::vector<Arrow>> out_, columns_;
  std::vector<std::vector<int>> in_;  // states that are gone are left in
  std::vector<std::int64_t> entering_;
  std::vector<bool> gone_;
  std::vector<int> order_;
  std::vector<double> totals_;
  std::vector<Arrow> fresh_;
  std::priority_queue<Offer, std::vector<Offer>, std::greater<>> offers_;
  std::size_t held_ = 0;
};

}  // namespace

std::vector<double> eliminate(const Arrows& arrows, double most_steps, std::size_t memory,
                              const Poll& poll) {
  return Elimination(arrows).run(most_steps, memory, poll);
}

std::vector<double> iterate(const Arrows& arrows, double most_steps, const Poll& poll) {
  constexpr double kKept = 0.05;  // of the old value: without it, sweeps can go round in a cycle
  constexpr double kAgreed = 1e-12, kNothing = 1e-280;
  const std::size_t n = arrows.states, count = arrows.starts[n];
  std::vector<std::size_t> starts(n + 2);
  for (std::size_t a = 0; a < count; ++a) ++starts[arrows.heads[a] + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Arrow> inward(count);
  std::vector<double> totals(n), x(n, 1), y(n);
  std::mt19937_64 random(1);
  for (std::size_t s = 0; s < n; ++s) {
    for (std::int64_t a = arrows.starts[s]; a < arrows.starts[s + 1]; ++a) {
      inward[starts[arrows.heads[a] + 1]++] = {static_cast<int>(s), arrows.rates[a]};
      totals[s] += arrows.rates[a];
    }
    y[s] = std::ldexp(1.0, -static_cast<int>(random() % 64));
  }
  Pulse pulse(poll);
  for (double steps = 0; steps < most_steps; steps += count + n) {
    double x_sum = 0, y_sum = 0;
    for (std::size_t s = 0; s < n; ++s) {
      double x_in = 0, y_in = 0;
      for (std::size_t a = starts[s]; a < starts[s + 1]; ++a) {
        x_in += x[inward[a].state] * inward[a].rate;
        y_in += y[inward[a].state] * inward[a].rate;
      }
      x_sum += x[s] = kKept * x[s] + (1 - kKept) * x_in / totals[s];
      y_sum += y[s] = kKept * y[s] + (1 - kKept) * y_in / totals[s];
    }
    if (!std::isfinite(x_sum + y_sum)) return {};
    bool agreed = true;
    for (std::size_t s = 0; s < n; ++s) {
      x[s] /= x_sum, y[s] /= y_sum;
      agreed = agreed && std::abs(x[s] - y[s]) <= kAgreed * x[s] + kNothing;
    }
    if (agreed) return x;
    pulse.count(count / 4 + 1, steps / most_steps);
  }
  return {};
}

}  // namespace rbd
