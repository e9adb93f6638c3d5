#include "search.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "bits.hpp"

namespace rbd {
namespace {

constexpr int kHighest = 1000;  // of the tree, which is the depth of the recursion

}  // namespace

Search::Search(const Gates& logic, const std::vector<int>& order)
    : blocks_(logic.blocks),
      root_(logic.root),
      signals_(logic.signals()),
      readers_(2 * logic.signals()),
      truth_(2 * logic.signals()),
      states_((logic.signals() + logic.gates.size()) / 64 + 1),
      products_(logic.blocks) {
  if (signals_.size() >= Products::kMostFactors) throw NoRoom("too many signals");
  const auto stored = [&](const std::vector<int>& items) {
    const int first = static_cast<int>(wires_.size());
    wires_.insert(wires_.end(), items.begin(), items.end());
    return Span{first, static_cast<int>(wires_.size())};
  };
  std::vector<std::vector<int>> readers(readers_.size());
  for (int g = blocks_; g < logic.signals(); ++g) {
    signals_[g].inputs = stored(logic.gate(g).inputs);
    for (Literal input : logic.gate(g).inputs)
      readers[input].push_back(g), ++signals_[input / 2].users;
  }
  std::transform(readers.begin(), readers.end(), readers_.begin(), stored);
  plant(logic, order);
}

// From the last signal to the first, each becomes the parent of the subtrees that it shares a gate
// with. A gate's debt is noted at the lowest of its signals.
void Search::plant(const Gates& logic, const std::vector<int>& order) {
  const int count = logic.signals();
  std::vector<int> top(count), lowest(count, -1), height(count, 1);
  std::iota(top.begin(), top.end(), 0);
  std::vector<std::vector<int>> children(count), debts(count);
  std::vector<bool> has_parent(count);
  for (auto signal = order.rbegin(); signal != order.rend(); ++signal) {
    const auto join = [&](int gate) {
      if (lowest[gate] < 0) lowest[gate] = *signal, debts[*signal].push_back(gate);
      int other = lowest[gate];
      while (top[other] != other) other = top[other] = top[top[other]];
      if (other == *signal) return;
      top[other] = *signal, has_parent[other] = true;
      children[*signal].push_back(other);
      height[*signal] = std::max(height[*signal], height[other] + 1);
    };
    if (logic.is_gate(*signal)) join(*signal);
    for (int i = readers_[2 * *signal].first; i < readers_[2 * *signal + 1].last; ++i)
      join(wires_[i]);
    if (height[*signal] > kHighest) throw NoRoom("the tree is too high");
  }
  signal_at_.resize(count + logic.gates.size());
  bits_.resize(signal_at_.size() / 64 + 2);
  std::vector<int> stack;
  std::copy_if(order.begin(), order.end(), std::back_inserter(stack),
               [&](int s) { return !has_parent[s]; });
  for (int bit = 0; !stack.empty();) {
    const int signal = stack.back();
    stack.pop_back();
    if (signal < 0) {
      signals_[~signal].bits.last = bit;
      continue;
    }
    signal_at_[bit] = signal;
    set(signals_[signal].bits.first = bit++);
    for (int gate : debts[signal]) signals_[gate].owes = bit++;
    stack.push_back(~signal);
    stack.insert(stack.end(), children[signal].begin(), children[signal].end());
  }
  heads_ = bits_;
}

// Each of these returns false on a contradiction.
inline bool Search::assign(Literal literal) {
  if (truth_[literal]) return truth_[literal] > 0;
  truth_[literal] = 1, truth_[literal ^ 1] = -1;
  trail_.push_back(literal);
  return true;
}

// A false gate with one input left makes that false.
inline bool Search::settle(int gate) {
  Literal left = -1;
  for (int i = signals_[gate].inputs.first; i < signals_[gate].inputs.last; ++i) {
    const int truth = truth_[wires_[i]];
    if (truth > 0) continue;
    if (truth < 0 || left >= 0) return true;
    left = wires_[i];
  }
  return left >= 0 && assign(left ^ 1);
}

// Gates that are accounted for by their inputs go to `settled_`.
bool Search::propagate(std::size_t from) {
  settled_.clear();
  for (; from < trail_.size(); ++from) {
    const Literal literal = trail_[from];
    if (const int gate = literal / 2; gate >= blocks_ && literal % 2 == 0) {
      settled_.push_back(gate);
      for (int i = signals_[gate].inputs.first; i < signals_[gate].inputs.last; ++i) {
        if (!assign(wires_[i])) return false;
      }
    } else if (gate >= blocks_ && !settle(gate)) {
      return false;
    }
    for (int i = readers_[literal ^ 1].first; i < readers_[literal ^ 1].last; ++i) {
      if (!signals_[wires_[i]].alive) continue;
      settled_.push_back(wires_[i]);
      if (!assign(2 * wires_[i] + 1)) return false;
    }
    for (int i = readers_[literal].first; i < readers_[literal].last; ++i) {
      const int gate = wires_[i];
      if (!signals_[gate].alive || truth_[2 * gate] > 0) continue;
      if (truth_[2 * gate] < 0) {
        if (!settle(gate)) return false;
        continue;
      }
      auto [input, last] = signals_[gate].inputs;
      while (input < last && truth_[wires_[input]] > 0) ++input;
      if (input == last) assign(2 * gate);
    }
  }
  return true;
}

// Settled gates let go of their inputs, and what nothing reads any more is closed.
void Search::retire() {
  while (!settled_.empty()) {
    const int gate = settled_.back();
    settled_.pop_back();
    if (!std::exchange(signals_[gate].alive, false)) continue;
    retired_.push_back(gate);
    clear(signals_[gate].owes);
    for (int i = signals_[gate].inputs.first; i < signals_[gate].inputs.last; ++i) {
      const int input = wires_[i] / 2;
      if (--signals_[input].users > 0 || truth_[wires_[i]]) continue;
      clear(signals_[input].bits.first);
      if (input >= blocks_) settled_.push_back(input);
    }
  }
}

inline int Search::next_open(int bit, int last) const {
  for (; bit < last; bit = (bit | 63) + 1) {
    if (const Word open = (bits_[bit / 64] & heads_[bit / 64]) >> bit % 64)
      return bit + lowest_bit(open);
  }
  return last;
}

// Pushes the factors of the chance that this literal and all that is owed in the span hold.
void Search::branch(Literal literal, Span span, double share) {
  const std::size_t trail = trail_.size(), retired = retired_.size(), factors = factors_.size();
  bool possible = assign(literal) && propagate(trail), shared = false;
  if (possible) {
    const int first_word = span.first / 64, words = (span.last - 1) / 64 - first_word + 1;
    saved_.insert(saved_.end(), &bits_[first_word], &bits_[first_word + words]);
    for (std::size_t i = trail; i < trail_.size(); ++i) {
      const Signal& signal = signals_[trail_[i] / 2];
      clear(signal.bits.first);
      if (trail_[i] / 2 < blocks_) {
        factors_.push_back(Products::of_literal(trail_[i]));
      } else if (trail_[i] % 2) {
        set(signal.owes);
      }
    }
    retire();
    for (int bit = next_open(span.first, span.last); bit < span.last && possible;) {
      const int last = signals_[signal_at_[bit]].bits.last;
      const bool largest = !shared && 2 * (last - bit) > span.last - span.first;
      const Factor part = solve(signal_at_[bit], largest ? share : 0);
      if (part != Products::kOne) factors_.push_back(part);
      shared |= largest, possible = part != Products::kZero;
      bit = next_open(last, span.last);
    }
    std::copy(saved_.end() - words, saved_.end(), &bits_[first_word]);
    saved_.resize(saved_.size() - words);
    for (; retired_.size() > retired; retired_.pop_back()) {
      Signal& gate = signals_[retired_.back()];
      gate.alive = true;
      for (int i = gate.inputs.first; i < gate.inputs.last; ++i) ++signals_[wires_[i] / 2].users;
    }
  }
  for (; trail_.size() > trail; trail_.pop_back())
    truth_[trail_.back()] = truth_[trail_.back() ^ 1] = 0;
  if (!shared && !stopped_) share_done_ += share;
  if (!possible) factors_.resize(factors);
  if (factors_.size() == factors) factors_.push_back(possible ? Products::kOne : Products::kZero);
}

// Pops two products.
Search::Factor Search::sum(std::size_t first, std::size_t middle) {
  const std::size_t count = factors_.size() - first;
  const Factor a = factors_[first], b = factors_[middle];
  const Factor whole = stopped_ ? Products::kZero
                       : count == 2 && std::min(a, b) == Products::kZero
                           ? std::max(a, b)
                           : products_.add(&factors_[first], middle - first, count);
  factors_.resize(first);
  return whole;
}

Search::Factor Search::solve(int signal, double share) {
  const Span span = signals_[signal].bits;
  const States::Key key =
      states_.push(static_cast<std::uint16_t>(signal), bits_.data(), span.first, span.last);
  Factor whole = states_.find(key);
  if (whole != States::kMiss) {
    share_done_ += share;
  } else if (stopped_ || (stopped_ = steps_ >= until_ || bytes() > memory_)) {
    whole = Products::kZero;
  } else {
    ++steps_;
    pulse_->count(16, share_done_);
    const std::size_t first = factors_.size();
    branch(2 * signal, span, share / 2);
    const std::size_t middle = factors_.size();
    branch(2 * signal + 1, span, share / 2);
    whole = sum(first, middle);
    if (!stopped_) states_.add(key, whole);
  }
  states_.pop(key);
  return whole;
}

// Q and P in turn. They have most of their states in common.
void Search::run(std::size_t more, std::size_t memory, Pulse& pulse) {
  until_ = steps_ + more, memory_ = memory, pulse_ = &pulse, stopped_ = false;
  while (!finished() && !stopped_) {
    share_done_ = sides_done_ / 2.0;
    branch(root_ ^ (sides_done_ == 0), {0, static_cast<int>(signal_at_.size())}, 0.5);
    factors_.push_back(Products::kZero);
    (sides_done_ == 0 ? products_.fails : products_.works) = sum(0, factors_.size() - 1);
    sides_done_ += !stopped_;
  }
}

}  // namespace rbd
