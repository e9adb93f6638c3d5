#include "decomposition.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>
#include <set>
#include <tuple>

namespace rbd {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
// The number of ways to part so many vertices into groups.
constexpr double kBell[kLargestBag + 2] = {1,   1,    2,     5,      15,     52,     203,
                                           877, 4140, 21147, 115975, 678570, 4213597};

class Greedy {
 public:
  // With `by_fill`, the vertex that makes the fewest new neighbours goes first. Otherwise the one
  // that has the fewest does.
  Greedy(const Network& network, bool by_fill)
      : by_fill_(by_fill), neighbours_(network.vertices.size()), ranks_(neighbours_.size()) {
    for (const Link& link : network.links) {
      neighbours_[link.tail].insert(link.head);
      neighbours_[link.head].insert(link.tail);
    }
    for (std::size_t v = 0; v < neighbours_.size(); ++v) offer(static_cast<int>(v));
  }

  // The order, and for each vertex the neighbours that it had at its turn.
  std::vector<int> run(std::vector<std::vector<int>>& left, Pulse& pulse) {
    std::vector<int> order;
    for (; !queue_.empty();) {
      const Rank rank = queue_.top();
      queue_.pop();
      const int v = std::get<3>(rank);
      if (rank != ranks_[v]) continue;
      ranks_[v] = kUnranked;
      order.push_back(v);
      left[v].assign(neighbours_[v].begin(), neighbours_[v].end());
      for (int u : left[v]) {
        neighbours_[u].insert(left[v].begin(), left[v].end());
        neighbours_[u].erase(u);
        neighbours_[u].erase(v);
      }
      ++time_;
      for (int u : left[v]) offer(u);
      pulse.count(64 * left[v].size(), static_cast<double>(order.size()) / neighbours_.size());
    }
    return order;
  }

 private:
  // Of equals, the one that was touched last goes first, so that the work stays in one place.
  using Rank = std::tuple<int, int, int, int>;
  static constexpr Rank kUnranked{-1, 0, 0, 0};

  void offer(int v) {
    const std::set<int>& around = neighbours_[v];
    ranks_[v] = kUnranked;
    if (around.size() >= kLargestBag) return;
    int fill = 0;
    for (auto a = around.begin(); by_fill_ && a != around.end(); ++a) {
      for (auto b = around.begin(); b != a; ++b) fill += !neighbours_[*a].count(*b);
    }
    queue_.push(ranks_[v] = {fill, static_cast<int>(around.size()), -time_, v});
  }

  bool by_fill_;
  std::vector<std::set<int>> neighbours_;
  std::vector<Rank> ranks_;
  std::priority_queue<Rank, std::vector<Rank>, std::greater<>> queue_;
  int time_ = 0;
};

// At each vertex, the tables of its children are joined one by one, and then its links.
double work_of(const Network& network, const std::vector<int>& order,
               const std::vector<std::vector<int>>& left) {
  std::vector<std::size_t> turn(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) turn[order[i]] = i;
  const auto sooner = [&](int a, int b) { return turn[a] < turn[b]; };
  const auto fails = [&](int v) { return network.vertices[v].block != kPerfect; };
  std::vector<std::vector<double>> tables(order.size());  // their numbers of states
  for (const Link& link : network.links) {
    tables[std::min(link.tail, link.head, sooner)].push_back(2);
  }
  double work = 0;
  for (int v : order) {
    const std::size_t size = left[v].size() + std::any_of(left[v].begin(), left[v].end(), fails);
    std::sort(tables[v].begin(), tables[v].end(), std::greater<>());
    double states = 1;
    for (double table : tables[v]) {
      work += states * table;
      states = std::min(states * table, kBell[size + 1]);
    }
    if (left[v].empty()) continue;
    tables[*std::min_element(left[v].begin(), left[v].end(), sooner)].push_back(kBell[size]);
  }
  return work;
}

}  // namespace

Decomposition decompose(const Network& network, const Poll& poll) {
  Pulse pulse(poll);
  Decomposition best{{}, kNever};
  for (const bool by_fill : {false, true}) {
    std::vector<std::vector<int>> left(network.vertices.size());
    std::vector<int> order = Greedy(network, by_fill).run(left, pulse);
    if (order.size() < left.size()) continue;
    const double work = work_of(network, order, left);
    if (work < best.work) best = {std::move(order), work};
  }
  return best;
}

}  // namespace rbd
