#include "gates.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

namespace rbd {
namespace {

// The blocks as a depth-first walk meets them, taking each gate's inputs by rising key.
template <class Key>
std::vector<int> depth_first(const Gates& logic, Key key) {
  std::vector<int> order, stack{logic.root / 2};
  std::vector<bool> seen(logic.signals());
  while (!stack.empty()) {
    const int signal = stack.back();
    stack.pop_back();
    if (seen[signal]) continue;
    seen[signal] = true;
    if (!logic.is_gate(signal)) {
      order.push_back(signal);
      continue;
    }
    const std::size_t first = stack.size();
    for (Literal input : logic.gate(signal).inputs) stack.push_back(input / 2);
    std::stable_sort(stack.begin() + first, stack.end(),
                     [&](int a, int b) { return key(b) < key(a); });
  }
  return order;
}

// Of each signal: a block's place in the order, and for a gate the mean of its inputs' places.
std::vector<double> places(const Gates& logic, const std::vector<int>& order) {
  std::vector<double> place(logic.signals());
  for (std::size_t i = 0; i < order.size(); ++i) place[order[i]] = static_cast<double>(i);
  for (int g = logic.blocks; g < logic.signals(); ++g) {
    for (Literal input : logic.gate(g).inputs)
      place[g] += place[input / 2] / logic.gate(g).inputs.size();
  }
  return place;
}

// Depth first again and again, taking first the input whose blocks came earliest the time before.
// That brings together the branches which share blocks, and leaves little to the luck of ties.
std::vector<int> settled(const Gates& logic, std::vector<int> order) {
  for (int round = 0; round < 4; ++round) {
    const std::vector<double> place = places(logic, order);
    order = depth_first(logic, [&](int signal) { return place[signal]; });
  }
  return order;
}

// Depth first too, but a new block goes just after the block that was met last, even if that one
// was placed long before (Fujii). It keeps together what two branches say about one part.
std::vector<int> interleaved(const Gates& logic, const std::vector<double>& parents) {
  const int head = logic.blocks;
  std::vector<int> next(logic.blocks + 1, head), last_under(logic.signals(), -1),
      stack{logic.root / 2};
  for (int cursor = head; !stack.empty();) {
    const int signal = stack.back();
    stack.pop_back();
    if (signal < 0) {  // the gate ~signal is done
      last_under[~signal] = cursor;
    } else if (last_under[signal] >= 0) {
      cursor = last_under[signal];
    } else if (!logic.is_gate(signal)) {
      next[signal] = std::exchange(next[cursor], signal);
      cursor = last_under[signal] = signal;
    } else {
      stack.push_back(~signal);
      const std::size_t first = stack.size();
      for (Literal input : logic.gate(signal).inputs) stack.push_back(input / 2);
      std::stable_sort(stack.begin() + first, stack.end(),
                       [&](int a, int b) { return parents[a] < parents[b]; });
    }
  }
  std::vector<int> order;
  for (int block = next[head]; block != head; block = next[block]) order.push_back(block);
  return order;
}

// Moves each signal to the middle of the gates that it takes part in, again and again (FORCE).
std::vector<int> relaxed(const Gates& logic, std::vector<int> order, int rounds) {
  std::vector<double> place = places(logic, order);
  std::vector<int> all(logic.signals());
  std::iota(all.begin(), all.end(), 0);
  for (int round = 0; round < rounds; ++round) {
    std::vector<double> sum(place.size()), count(place.size());
    for (int g = logic.blocks; g < logic.signals(); ++g) {
      const std::vector<Literal>& inputs = logic.gate(g).inputs;
      double middle = place[g];
      for (Literal input : inputs) middle += place[input / 2];
      middle /= inputs.size() + 1;
      sum[g] += middle, ++count[g];
      for (Literal input : inputs) sum[input / 2] += middle, ++count[input / 2];
    }
    std::stable_sort(all.begin(), all.end(),
                     [&](int a, int b) { return sum[a] / count[a] < sum[b] / count[b]; });
    for (std::size_t i = 0; i < all.size(); ++i) place[all[i]] = static_cast<double>(i);
  }
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return place[a] < place[b]; });
  return order;
}

// Weight flows down from the root, split evenly at each gate. The heaviest block comes next, and
// is taken out (Minato).
std::vector<int> heaviest_first(const Gates& logic) {
  std::vector<int> order;
  std::vector<bool> gone(logic.signals());
  std::vector<int> left(logic.signals());
  std::vector<double> weight;
  while (order.size() < static_cast<std::size_t>(logic.blocks)) {
    for (int g = logic.blocks; g < logic.signals(); ++g) {
      left[g] = 0;
      for (Literal input : logic.gate(g).inputs) left[g] += !gone[input / 2];
      gone[g] = left[g] == 0;
    }
    weight.assign(logic.signals(), 0);
    weight[logic.root / 2] = 1;
    for (int g = logic.signals() - 1; g >= logic.blocks; --g) {
      if (gone[g]) continue;
      for (Literal input : logic.gate(g).inputs) weight[input / 2] += weight[g] / left[g];
    }
    int best = -1;
    for (int b = 0; b < logic.blocks; ++b) {
      if (!gone[b] && (best < 0 || weight[b] > weight[best])) best = b;
    }
    gone[best] = true;
    order.push_back(best);
  }
  return order;
}

}  // namespace

std::vector<std::vector<int>> block_orders(const Gates& logic) {
  const int n = logic.signals();
  std::vector<double> size(n, 1);  // blocks under a signal, counted once for each way down
  std::vector<double> own(n, 1);   // the same, with what is shared split among its parents
  std::vector<double> ways(n);     // up to the root
  std::vector<double> height(n), parents(n);
  double edges = 0;
  ways[logic.root / 2] = 1;
  for (int g = n - 1; g >= logic.blocks; --g) {
    for (Literal input : logic.gate(g).inputs) {
      ways[input / 2] += ways[g];
      ++parents[input / 2];
      ++edges;
    }
  }
  for (int g = logic.blocks; g < n; ++g) {
    size[g] = own[g] = 0;
    for (Literal input : logic.gate(g).inputs) {
      size[g] += size[input / 2];
      own[g] += own[input / 2] / parents[input / 2];
      height[g] = std::max(height[g], height[input / 2] + 1);
    }
  }
  // Ties go one way in some orders and the other way in others, since they can matter much.
  const std::vector<int> highest =
      depth_first(logic, [&](int s) { return std::tuple(-height[s], size[s], -s); });
  const std::vector<int> smallest =
      depth_first(logic, [&](int s) { return std::tuple(own[s], size[s], s); });
  const std::vector<int> largest =
      depth_first(logic, [&](int s) { return std::tuple(-size[s], -ways[s], -s); });
  std::vector<std::vector<int>> orders{
      settled(logic, smallest), settled(logic, highest),
      depth_first(logic, [&](int s) { return std::tuple(-ways[s], size[s], s); }),
      interleaved(logic, parents), relaxed(logic, largest, 30)};
  if (edges * logic.blocks < 3e7) {  // it is quadratic
    orders.push_back(heaviest_first(logic));
    orders.push_back(settled(logic, orders.back()));
  }
  return orders;
}

}  // namespace rbd
