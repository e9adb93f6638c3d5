// No one order suits every fault tree, and a bad one costs a thousand times more than a good one.
// So several run side by side, and those that get on with the fewest steps get the most turns.
#include <cmath>
#include <future>

#include "bdd.hpp"

namespace rbd {
namespace {

constexpr std::size_t kFirstTurn = 1 << 12, kLongestTurn = 1 << 19;  // steps
constexpr std::size_t kWorthAThread = 1 << 14;
constexpr double kHandicap = 3;  // an order gets this many times the steps of the one behind it

struct Runner {
  std::vector<int> order;
  std::unique_ptr<Bdd> bdd;  // made at its first turn
  std::size_t rank = 0;
  double lag = 1;

  std::size_t steps() const { return bdd ? bdd->steps() : 0; }
  std::size_t bytes() const { return bdd ? bdd->bytes() : 0; }
  double share_done() const { return bdd ? bdd->share_done() : 0; }
};

// How many times more steps a runner has taken than the best needed to get as far. Progress alone
// would not do as a measure: whoever has had the most turns has also come furthest.
double lag(const Runner& runner, const std::vector<Runner>& runners) {
  if (!runner.bdd) return 1;
  const std::vector<std::size_t>& own = runner.bdd->history();
  const auto ratio = [](std::size_t a, std::size_t b) {
    return (a + 1.0 * kFirstTurn) / (b + kFirstTurn);
  };
  // One that is stuck in a conjunction which nobody has finished falls behind too.
  double worst = ratio(runner.steps(), own.empty() ? 0 : own.back());
  for (const Runner& other : runners) {
    if (!other.bdd) continue;
    const std::vector<std::size_t>& theirs = other.bdd->history();
    const std::size_t both = std::min(own.size(), theirs.size());
    if (both > 0) worst = std::max(worst, ratio(own[both - 1], theirs[both - 1]));
    if (theirs.size() > own.size())
      worst = std::max(worst, ratio(runner.steps(), theirs[own.size()]));
  }
  return worst;
}

}  // namespace

std::shared_ptr<Decisions> race(const Gates& logic, double most_steps, std::size_t memory,
                                std::vector<int>& leader, const Poll& poll) {
  memory = std::min(memory, (std::size_t{1} << 30) / 2 * Nodes::kBytesPerNode);
  std::vector<Runner> runners;
  for (std::vector<int>& order : block_orders(logic))
    runners.push_back({std::move(order), nullptr});
  leader = runners[0].order;
  Pulse pulse(poll);
  for (double spent = 0; spent < most_steps;) {
    // The two that are furthest behind their share of the steps take a turn.
    std::vector<Runner*> next;
    for (Runner& runner : runners) next.push_back(&runner);
    const auto due = [](const Runner* runner) {
      return runner->steps() * std::pow(kHandicap, std::max<std::size_t>(runner->rank, 1));
    };
    std::stable_sort(next.begin(), next.end(),
                     [&](Runner* a, Runner* b) { return due(a) < due(b); });
    while (next.size() > 2) next.pop_back();
    const std::size_t turn = std::clamp(next[0]->steps() / 4, kFirstTurn, kLongestTurn);
    const auto take_turn = [&](Runner* runner) {
      if (!runner->bdd) runner->bdd = std::make_unique<Bdd>(logic, runner->order);
      runner->bdd->run(turn, memory);
    };
    std::future<void> other;
    if (next.size() > 1) {
      const auto anyhow = std::launch::async | std::launch::deferred;
      other = std::async(turn < kWorthAThread ? std::launch::deferred : anyhow, take_turn, next[1]);
    }
    take_turn(next[0]);
    if (other.valid()) other.get();
    for (const Runner* runner : next) {
      if (runner->bdd->finished()) return runner->bdd->result();
    }
    spent += turn * next.size();

    for (Runner& runner : runners) runner.lag = lag(runner, runners);
    std::stable_sort(runners.begin(), runners.end(), [](const Runner& a, const Runner& b) {
      return std::pair(a.lag, -a.share_done()) < std::pair(b.lag, -b.share_done());
    });
    leader = runners[0].order;
    std::size_t bytes = 0;
    for (std::size_t i = 0; i < runners.size(); ++i) {
      runners[i].rank = i;
      bytes += runners[i].bytes();
    }
    for (; bytes > memory; runners.pop_back()) bytes -= runners.back().bytes();
    if (runners.empty()) throw NoRoom("the diagram does not fit in memory");
    pulse.count(turn * next.size(), runners[0].share_done());
  }
  return nullptr;
}

}  // namespace rbd
