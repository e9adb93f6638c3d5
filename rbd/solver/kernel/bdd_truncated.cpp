// Conjunction that leaves unlikely branches undecided. It goes level by level, so that the whole
// chance of reaching a pair of nodes is known before the pair is opened.
#include <queue>

#include "bdd.hpp"
#include "table.hpp"

namespace rbd {

void Bdd::run_truncated(double cutoff, const std::vector<Chance>& guide, std::size_t memory,
                        const Poll& poll) {
  Pulse pulse(poll);
  while (!finished()) {
    const Conjunction& next = program_[done_];
    store(conjoin_truncated(edge_of(next.a), edge_of(next.b), cutoff, guide, memory, pulse));
  }
}

Bdd::Edge Bdd::conjoin_truncated(Edge a, Edge b, double cutoff, const std::vector<Chance>& guide,
                                 std::size_t memory, Pulse& pulse) {
  // An outcome is an edge, or with this bit the number of a pair.
  constexpr Edge kPair = Edge{1} << 31;
  struct Pair {
    Edge a, b;
    std::uint32_t level;
    Edge high = kOpen, low = kOpen, result = kOpen;
    double mass = 0;
  };
  std::vector<Pair> pairs;
  Table numbers;
  numbers.reset(1, 0);
  using Waiting = std::pair<std::uint32_t, std::uint32_t>;  // a level and a pair
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> waiting;

  // An edge and its negation may stand for two different functions here, so they do not cancel.
  const auto reach = [&](Edge x, Edge y, double mass) {
    if (x > y) std::swap(x, y);
    if (x == kFalse) return kFalse;
    if (y / 2 == kOpen / 2) return kOpen;
    if (x == kTrue || x == y) return y;
    const Word key = Word{x} << 32 | y;
    numbers.reserve(1);
    const std::uint32_t number = numbers.insert<1>(&key, numbers.locate<1>(&key));
    if (number == pairs.size()) {
      pairs.push_back({x, y, std::min(level_of(x), level_of(y))});
      waiting.emplace(pairs.back().level, number);
    }
    pairs[number].mass += mass;
    return kPair | number;
  };

  const Edge root = reach(a, b, 1);
  std::vector<std::uint32_t> opened;
  while (!waiting.empty()) {
    const auto [level, number] = waiting.top();
    waiting.pop();
    const Pair pair = pairs[number];
    if (pair.mass < cutoff) continue;
    const Chance& block = guide[order_[level]];
    const Edge high =
        reach(cofactor(pair.a, level, true), cofactor(pair.b, level, true), pair.mass * block.p);
    const Edge low =
        reach(cofactor(pair.a, level, false), cofactor(pair.b, level, false), pair.mass * block.q);
    pairs[number].high = high, pairs[number].low = low;
    opened.push_back(number);
    if (bytes() + pairs.size() * 4 * sizeof(Pair) > memory)
      throw NoRoom("the diagram does not fit in memory");
    pulse.count(4, share_done());
  }
  const auto edge = [&](Edge outcome) {
    return outcome & kPair ? pairs[outcome ^ kPair].result : outcome;
  };
  for (auto number = opened.rbegin(); number != opened.rend(); ++number) {
    Pair& pair = pairs[*number];
    const Edge high = edge(pair.high), low = edge(pair.low);
    pair.result =
        high / 2 == kOpen / 2 && low / 2 == kOpen / 2 ? kOpen : make(pair.level, high, low);
  }
  return edge(root);
}

}  // namespace rbd
