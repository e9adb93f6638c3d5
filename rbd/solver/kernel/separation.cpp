#include "separation.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <queue>
#include <tuple>

namespace rbd {
namespace {
constexpr double kGrowth = 0.7;                // bits of work for each signal more at a fork
constexpr double kWarmest = 2, kColdest = 25;  // inverse temperatures, for a rise in bits

// log2(2^(g a) + 2^(g b)), for the growth g.
double log_work_of(int a, int b) {
  static const auto beyond = [] {
    std::array<double, 32> table{};
    for (int gap = 0; gap < 32; ++gap) table[gap] = std::log2(1 + std::exp2(-kGrowth * gap));
    return table;
  }();
  return kGrowth * std::max(a, b) + beyond[std::min(std::abs(a - b), 31)];
}

}  // namespace

Separation::Separation(const Gates& logic, Word seed, Pulse& pulse)
    : logic_(logic), uses_(logic.signals()), marks_(logic.signals()), state_(seed) {
  for (int g = logic.blocks; g < logic.signals(); ++g) {
    ++uses_[g];
    for (Literal input : logic.gate(g).inputs) ++uses_[input / 2];
  }
  for (int g = logic.blocks; g < logic.signals(); ++g) {
    std::vector<int>& border = branches_.emplace_back().border;
    border.push_back(g);
    for (Literal input : logic.gate(g).inputs) border.push_back(input / 2);
  }
  join_greedily(pulse);
}

Word Separation::random() {
  Word x = state_ += 0x9E3779B97F4A7C15u;
  x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9u;
  x = (x ^ x >> 27) * 0x94D049BB133111EBu;
  return x ^ x >> 31;
}

// Again and again, joins the branches around the signal for which that gives the smallest border.
void Separation::join_greedily(Pulse& pulse) {
  std::vector<std::vector<int>> around(logic_.signals());
  for (std::size_t b = 0; b < branches_.size(); ++b) {
    std::vector<int>& border = branches_[b].border;
    std::sort(border.begin(), border.end());
    border.erase(std::unique(border.begin(), border.end()), border.end());
    for (int signal : border) around[signal].push_back(static_cast<int>(b));
  }
  for (Branch& leaf : branches_) {
    const auto own = [&](int signal) { return around[signal].size() < 2; };
    leaf.border.erase(std::remove_if(leaf.border.begin(), leaf.border.end(), own),
                      leaf.border.end());
  }
  const auto join = [&](int a, int b) {
    const int joined = static_cast<int>(branches_.size());
    Branch fork{{a, b}, 0, {}};
    std::vector<int> all;
    const std::vector<int>&left = branches_[a].border, &right = branches_[b].border;
    std::set_union(left.begin(), left.end(), right.begin(), right.end(), std::back_inserter(all));
    fork.meeting = static_cast<int>(all.size());
    for (int signal : all) {
      std::vector<int>& own = around[signal];
      own.erase(std::remove_if(own.begin(), own.end(), [&](int x) { return x == a || x == b; }),
                own.end());
      if (own.empty()) continue;
      own.push_back(joined);
      fork.border.push_back(signal);
    }
    branches_.push_back(std::move(fork));
    return joined;
  };
  std::vector<int> count(logic_.signals());
  const auto cost = [&](int signal) {
    int size = 0, largest = 0;
    for (int b : around[signal]) {
      pulse.count(branches_[b].border.size(), 0);
      largest = std::max(largest, static_cast<int>(branches_[b].border.size()));
      for (int x : branches_[b].border) {
        size += count[x]++ == 0;
        size -= count[x] == static_cast<int>(around[x].size());
      }
    }
    for (int b : around[signal]) {
      for (int x : branches_[b].border) count[x] = 0;
    }
    return 2 * size - largest;
  };
  using Waiting = std::tuple<int, Word, int>;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> waiting;
  for (int signal = 0; signal < logic_.signals(); ++signal)
    waiting.emplace(cost(signal), random(), signal);
  while (!waiting.empty()) {
    const auto [said, tie, signal] = waiting.top();
    waiting.pop();
    if (around[signal].size() < 2) continue;
    if (const int now = cost(signal); now > said) {
      waiting.emplace(now, tie, signal);
      continue;
    }
    std::vector<int> parts = around[signal];
    std::stable_sort(parts.begin(), parts.end(), [&](int a, int b) {
      return branches_[a].border.size() < branches_[b].border.size();
    });
    const int joined = std::accumulate(parts.begin() + 1, parts.end(), parts[0], join);
    for (int x : branches_[joined].border) {
      if (around[x].size() < 8) waiting.emplace(cost(x), random(), x);
    }
  }
}

// Tries to change ((stays, leaves), enters) to ((stays, enters), leaves).
void Separation::rotate(int top, double coldness) {
  Branch& upper = branches_[top];
  const Word dice = random();
  const int side = is_leaf(upper.children[dice & 1]) ? !(dice & 1) : dice & 1;
  if (is_leaf(upper.children[side])) return;
  Branch& lower = branches_[upper.children[side]];
  int &enters = upper.children[!side], &leaves = lower.children[dice >> 1 & 1];
  const int stays = lower.children[!(dice >> 1 & 1)];

  // A mark says that a signal is needed above the lower fork; the next, that it is in `leaves`;
  // and the last, that it has been met.
  const Word above = stamp_ += 3, beside = above + 1, met = above + 2;
  for (int signal : upper.border) marks_[signal] = above;
  for (int signal : branches_[leaves].border) marks_[signal] = beside;
  int lower_meeting = 0, upper_meeting = static_cast<int>(branches_[leaves].border.size());
  scratch_.resize(
      std::max(scratch_.size(), branches_[stays].border.size() + branches_[enters].border.size()));
  int kept = 0;
  for (int child : {stays, enters}) {
    for (int signal : branches_[child].border) {
      const Word mark = marks_[signal];
      marks_[signal] = met;
      lower_meeting += mark != met;
      upper_meeting += mark == above;
      scratch_[kept] = signal;
      kept += mark == above || mark == beside;
    }
  }
  const double rise =
      log_work_of(lower_meeting, upper_meeting) - log_work_of(lower.meeting, upper.meeting);
  // It is kept with a chance of about exp(-rise * coldness), by the dice's upper half.
  if (rise > 0) {
    const double x = 1 + rise * coldness / 8, y = x * x * x * x;
    if ((dice >> 32) * y * y > 4294967296.0) return;
  }
  std::swap(enters, leaves);
  lower.border.assign(scratch_.begin(), scratch_.begin() + kept);
  lower.meeting = lower_meeting, upper.meeting = upper_meeting;
}

void Separation::improve(int sweeps, Pulse& pulse) {
  const int leaves = static_cast<int>(logic_.gates.size()),
            all = static_cast<int>(branches_.size());
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    const double coldness = kWarmest + (kColdest - kWarmest) * std::pow(1.0 * sweep / sweeps, 2);
    for (int fork = leaves; fork < all; ++fork) rotate(fork, coldness);
    pulse.count(leaves, 0);
  }
}

double Separation::log_work() const {
  int most = 0;
  for (const Branch& branch : branches_) most = std::max(most, branch.meeting);
  double sum = 0;
  for (const Branch& branch : branches_) sum += std::exp2(kGrowth * (branch.meeting - most));
  return kGrowth * most + std::log2(sum);
}

std::vector<int> Separation::order() const {
  const int all = static_cast<int>(branches_.size());
  std::vector<int> parent(all, -1), downwards{all - 1};
  for (std::size_t i = 0; i < downwards.size(); ++i) {
    for (int child : branches_[downwards[i]].children) {
      if (child >= 0) parent[child] = downwards[i], downwards.push_back(child);
    }
  }
  // The middle is the lowest fork that has half the branches under it.
  std::vector<int> weight(all, 1);
  for (int i = all; i-- > 0;) {
    const int b = downwards[i];
    if (i > 0) weight[parent[b]] += weight[b];
  }
  int middle = all - 1;
  for (int b : downwards) middle = 2 * weight[b] > weight[all - 1] ? b : middle;

  std::vector<int> depth(all, -1), first(logic_.signals(), all), outwards{middle};
  depth[middle] = 0;
  for (std::size_t i = 0; i < outwards.size(); ++i) {
    const int b = outwards[i];
    const auto meet = [&](int signal) { first[signal] = std::min(first[signal], depth[b]); };
    if (is_leaf(b)) {
      meet(logic_.blocks + b);
      for (Literal input : logic_.gates[b].inputs) meet(input / 2);
    }
    for (int child : branches_[b].children) {
      if (child >= 0)
        std::for_each(branches_[child].border.begin(), branches_[child].border.end(), meet);
    }
    for (int next : {parent[b], branches_[b].children[0], branches_[b].children[1]}) {
      if (next >= 0 && depth[next] < 0) depth[next] = depth[b] + 1, outwards.push_back(next);
    }
  }
  std::vector<int> order(logic_.signals());
  std::iota(order.begin(), order.end(), 0);
  const auto key = [&](int s) { return std::tuple(first[s], -uses_[s], s); };
  std::sort(order.begin(), order.end(), [&](int a, int b) { return key(a) < key(b); });
  return order;
}

}  // namespace rbd
