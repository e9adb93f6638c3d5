#include "bdd.hpp"

#include <limits>

namespace rbd {

constexpr std::size_t kLongestProgram = 1 << 23;

Bdd::Bdd(const Gates& logic, std::vector<int> order) : order_(std::move(order)) {
  compile(logic);
  registers_.resize(1 + order_.size());
  for (std::size_t level = 0; level < order_.size(); ++level) {
    registers_[1 + order_[level]] = make(static_cast<std::uint32_t>(level), kTrue, kFalse);
  }
  last_use_.resize(registers_.size() + program_.size());
  for (std::size_t i = 0; i < program_.size(); ++i) {
    last_use_[program_[i].a / 2] = last_use_[program_[i].b / 2] = i;
  }
  last_use_[root_ / 2] = std::numeric_limits<std::size_t>::max();
}

// Writes each gate as conjunctions of two, lowest inputs first, so that a result is built on top
// of what there is.
void Bdd::compile(const Gates& logic) {
  std::vector<Literal> value(logic.signals());
  std::vector<std::size_t> top(logic.signals(), order_.size());
  for (std::size_t level = 0; level < order_.size(); ++level) {
    top[order_[level]] = level;
    value[order_[level]] = 2 * (1 + order_[level]);
  }
  const auto both = [&](Literal a, Literal b) {
    if (a <= 1 || b <= 1) return a == 1 ? b : b == 1 ? a : 0;
    if (program_.size() == kLongestProgram) throw NoRoom("the votes do not fit in memory");
    program_.push_back({a, b});
    return 2 * (logic.blocks + static_cast<int>(program_.size()));
  };
  const auto value_of = [&](Literal literal) { return value[literal / 2] ^ (literal & 1); };
  for (int g = logic.blocks; g < logic.signals(); ++g) {
    std::vector<Literal> inputs = logic.gate(g).inputs;
    std::stable_sort(inputs.begin(), inputs.end(),
                     [&](Literal a, Literal b) { return top[a / 2] > top[b / 2]; });
    top[g] = top[inputs.back() / 2];
    for (Literal& input : inputs) input = value_of(input);
    const int need = logic.gate(g).need, n = static_cast<int>(inputs.size());
    if (need == n) {  // in pairs, and pairs of pairs
      for (int gap = 1; gap < n; gap *= 2) {
        for (int i = 0; i + gap < n; i += 2 * gap) inputs[i] = both(inputs[i], inputs[i + gap]);
      }
      value[g] = inputs[0];
      continue;
    }
    value[g] = at_least(need, inputs, 0, both);
  }
  root_ = value_of(logic.root);
}

Bdd::Edge Bdd::cofactor(Edge edge, std::uint32_t level, bool high) const {
  const Nodes::Node& node = nodes_[edge / 2];
  return node.level == level ? (high ? node.high : node.low) ^ (edge & 1) : edge;
}

Bdd::Edge Bdd::make(std::uint32_t level, Edge high, Edge low) {
  if (high == low) return low;
  const Edge sign = low & 1;
  return (2 * nodes_.find_or_add({level, high ^ sign, low ^ sign})) ^ sign;
}

void Bdd::run(std::size_t more, std::size_t memory) {
  const std::size_t until = steps_ + more;
  while (!finished() && conjoin(until, memory)) {
  }
}

// The usual recursion on the two cofactors, on a stack of our own: its depth is the number of
// blocks, and it can be left and taken up again. Returns whether the conjunction is done.
bool Bdd::conjoin(std::size_t until, std::size_t memory) {
  Edge a = stack_.empty() ? edge_of(program_[done_].a) : a_;
  Edge b = stack_.empty() ? edge_of(program_[done_].b) : b_;
  for (;;) {
    if (a > b) std::swap(a, b);
    Edge result = a == kFalse || a == (b ^ 1) ? kFalse
                  : a == kTrue || a == b      ? b
                                              : nodes_.recall(0, a, b);
    if (result == Nodes::kMiss) {
      if (steps_ >= until || bytes() > memory) {
        a_ = a, b_ = b;
        return false;
      }
      ++steps_;
      const std::uint32_t level = std::min(level_of(a), level_of(b));
      const Edge low_a = cofactor(a, level, false), low_b = cofactor(b, level, false);
      stack_.push_back({a, b, level, Nodes::kMiss});
      a = cofactor(a, level, true);
      b = cofactor(b, level, true);
      nodes_.expect(0, std::min(low_a, low_b), std::max(low_a, low_b));
      for (Edge edge : {a, b, low_a, low_b}) prefetch(&nodes_[edge / 2]);
      continue;
    }
    for (; !stack_.empty() && stack_.back().high != Nodes::kMiss; stack_.pop_back()) {
      const Frame& frame = stack_.back();
      const auto is_result = [&](Edge edge) {  // often so, and then there is no search
        return cofactor(edge, frame.level, true) == frame.high &&
               cofactor(edge, frame.level, false) == result;
      };
      result = is_result(frame.a)   ? frame.a
               : is_result(frame.b) ? frame.b
                                    : make(frame.level, frame.high, result);
      nodes_.remember(0, frame.a, frame.b, result);
    }
    if (stack_.empty()) {
      store(result);
      return true;
    }
    Frame& frame = stack_.back();
    frame.high = result;
    a = cofactor(frame.a, frame.level, false);
    b = cofactor(frame.b, frame.level, false);
  }
}

void Bdd::store(Edge result) {
  registers_.push_back(result);
  history_.push_back(steps_);
  ++done_;
  if (nodes_.size() > collect_at_ && !finished()) collect_garbage();
}

void Bdd::collect_garbage() {
  LargeVector<std::uint32_t> moved(nodes_.size());  // first 1 for a node in use, then its number
  for (std::size_t r = 0; r < registers_.size(); ++r) {
    if (last_use_[r] < done_) registers_[r] = kFalse;
    moved[registers_[r] / 2] = 1;
  }
  for (std::size_t i = nodes_.size(); i-- > 2;) {
    if (moved[i]) moved[nodes_[i].high / 2] = moved[nodes_[i].low / 2] = 1;
  }
  moved[0] = 0, moved[1] = 1;
  const auto renumbered = [&](Edge edge) { return 2 * moved[edge / 2] | (edge & 1); };
  LargeVector<Nodes::Node> kept{nodes_[0], nodes_[1]};
  for (std::size_t i = 2; i < nodes_.size(); ++i) {
    if (!moved[i]) continue;
    moved[i] = static_cast<std::uint32_t>(kept.size());
    kept.push_back({nodes_[i].level, renumbered(nodes_[i].high), renumbered(nodes_[i].low)});
  }
  for (Edge& edge : registers_) edge = renumbered(edge);
  collect_at_ = std::max(collect_at_, 3 * kept.size());
  nodes_.replace(std::move(kept));
}

std::shared_ptr<Decisions> Bdd::result() const {
  const Edge root = edge_of(root_);
  LargeVector<Target> target(std::max<std::size_t>(root + 1, 4));  // by edge; first 1 if in use
  target[root] = 1;
  const auto child = [&](Edge edge, bool high) { return cofactor(edge, level_of(edge), high); };
  for (Edge edge = root; edge >= 4; --edge) {
    if (target[edge]) target[child(edge, true)] = target[child(edge, false)] = 1;
  }
  target[kFalse] = kFailed, target[kTrue] = kWorking,
  target[kOpen] = target[kOpen + 1] = kUndecided;
  auto decisions = std::make_shared<Decisions>();
  for (Edge edge = 4; edge <= root; ++edge) {
    if (!target[edge]) continue;
    target[edge] = kEnds + static_cast<Target>(decisions->entries.size());
    decisions->entries.push_back({static_cast<Target>(order_[level_of(edge)]),
                                  target[child(edge, true)], target[child(edge, false)]});
  }
  decisions->root = target[root];
  decisions->order = order_;
  return decisions;
}

}  // namespace rbd
