#include "orders_race.hpp"

#include <cmath>

namespace rbd {
namespace {

constexpr std::size_t kFewSteps = 1 << 12;
constexpr double kHandicap = 3;  // an order gets this many times the steps of the one behind it
constexpr double kTwins = 0.03;  // the mean distance of a block's two places, over the length

bool are_twins(const std::vector<int>& a, const std::vector<int>& b) {
  std::vector<double> place(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) place[a[i]] = static_cast<double>(i);
  double distance = 0;
  for (std::size_t i = 0; i < b.size(); ++i) distance += std::abs(place[b[i]] - i);
  return distance <= kTwins * a.size() * a.size();
}

}  // namespace

OrdersRace::OrdersRace(const Gates& logic) : logic_(logic) {
  for (std::vector<int>& order : block_orders(logic)) {
    const auto twin = [&](const Runner& other) { return are_twins(other.order, order); };
    if (std::none_of(runners_.begin(), runners_.end(), twin))
      runners_.push_back({std::move(order), nullptr});
  }
}

std::vector<OrdersRace::Runner*> OrdersRace::next(std::size_t count) {
  std::vector<Runner*> chosen;
  for (Runner& runner : runners_) chosen.push_back(&runner);
  const auto due = [&](const Runner* runner) {
    const double behind = std::pow(std::min(runner->lag / leader().lag, 16.0), 0.7);
    return runner->steps() * behind * std::pow(kHandicap, std::max<std::size_t>(runner->rank, 1));
  };
  std::stable_sort(chosen.begin(), chosen.end(),
                   [&](Runner* a, Runner* b) { return due(a) < due(b); });
  chosen.resize(std::min(count, chosen.size()));
  return chosen;
}

void OrdersRace::run(Runner& runner, std::size_t steps, std::size_t memory) const {
  if (!runner.bdd) runner.bdd = std::make_unique<Bdd>(logic_, runner.order);
  runner.bdd->run(steps, memory);
}

// How many times more steps a runner has taken than the best needed to get as far. Progress alone
// would not do as a measure: whoever has had the most turns has also come furthest.
double OrdersRace::lag(const Runner& runner) const {
  if (!runner.bdd) return 1;
  const std::vector<std::size_t>& own = runner.bdd->history();
  const auto ratio = [](std::size_t a, std::size_t b) {
    return (a + 1.0 * kFewSteps) / (b + kFewSteps);
  };
  // One that is stuck in a conjunction which nobody has finished falls behind too.
  double worst = ratio(runner.steps(), own.empty() ? 0 : own.back());
  for (const Runner& other : runners_) {
    if (!other.bdd) continue;
    const std::vector<std::size_t>& theirs = other.bdd->history();
    const std::size_t both = std::min(own.size(), theirs.size());
    if (both > 0) worst = std::max(worst, ratio(own[both - 1], theirs[both - 1]));
    if (theirs.size() > own.size())
      worst = std::max(worst, ratio(runner.steps(), theirs[own.size()]));
  }
  return worst;
}

void OrdersRace::review(std::size_t memory) {
  for (Runner& runner : runners_) runner.lag = lag(runner);
  std::stable_sort(runners_.begin(), runners_.end(), [](const Runner& a, const Runner& b) {
    return std::pair(a.lag, -a.share_done()) < std::pair(b.lag, -b.share_done());
  });
  for (std::size_t i = 0; i < runners_.size(); ++i) runners_[i].rank = i;
  while (bytes() > memory) runners_.pop_back();
}

std::size_t OrdersRace::bytes() const {
  std::size_t sum = 0;
  for (const Runner& runner : runners_) sum += runner.bytes();
  return sum;
}

}  // namespace rbd
