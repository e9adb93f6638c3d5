#include "zdd.hpp"

namespace rbd {

Zdd::Family Zdd::make(std::uint32_t level, Family high, Family low) {
  if (high == kNone) return low;
  if (nodes_.size() > std::min<std::size_t>(memory_ / Nodes::kBytesPerNode, 1u << 30)) {
    throw NoRoom("the sets do not fit in memory");
  }
  return nodes_.find_or_add({level, high, low});
}

// The result if it is plain or remembered. Otherwise kMiss, with a's level at or above b's.
Zdd::Family Zdd::settle(Operation operation, Family& a, Family& b) const {
  if (operation == kUnite || operation == kJoin) {
    if (std::pair(nodes_[a].level, b) > std::pair(nodes_[b].level, a)) std::swap(a, b);
    if (b == kNone) return operation == kUnite ? a : kNone;
    if (operation == kUnite ? a == b : b == kEmptySet) return a;
  } else if (operation == kWithout) {
    while (nodes_[b].level < nodes_[a].level && a > kEmptySet) b = nodes_[b].low;
    if (a == kNone || a == b || b == kEmptySet) return kNone;
    if (b == kNone || a == kEmptySet) return a;
  } else {
    while (b == 0 && a > kEmptySet) a = nodes_[a].low;
    if (a <= kEmptySet) return a;
  }
  return nodes_.recall(operation, a, b);
}

// The recursion runs on a stack of our own, since its depth is the number of elements.
Zdd::Family Zdd::apply(Operation operation, Family a, Family b) {
  struct Frame {
    Family a, b;
    Family b_low;  // what goes with a's low side
    enum { kFirstHigh, kHigh, kLow } awaits;
    Family high;
  };
  std::vector<Frame> stack;
  for (;;) {
    Family result = settle(operation, a, b);
    if (result == Nodes::kMiss) {
      pulse_.count(1, done);
      const bool level = operation != kAtMost && nodes_[a].level == nodes_[b].level;
      // A set with the element must be clear of b's sets with it, and of those without it.
      const bool twice = level && operation == kWithout;
      stack.push_back(
          {a, b, level ? nodes_[b].low : b, twice ? Frame::kFirstHigh : Frame::kHigh, kNone});
      a = nodes_[a].high;
      b = level ? nodes_[b].high : operation == kUnite ? kNone : operation == kAtMost ? b - 1 : b;
      continue;
    }
    for (; !stack.empty() && stack.back().awaits == Frame::kLow; stack.pop_back()) {
      const Frame& frame = stack.back();
      result = make(nodes_[frame.a].level, frame.high, result);
      nodes_.remember(operation, frame.a, frame.b, result);
    }
    if (stack.empty()) return result;
    Frame& frame = stack.back();
    frame.high = result;
    a = frame.awaits == Frame::kFirstHigh ? result : nodes_[frame.a].low;
    b = frame.b_low;
    frame.awaits = frame.awaits == Frame::kFirstHigh ? Frame::kHigh : Frame::kLow;
  }
}

std::pair<std::vector<Nodes::Node>, Zdd::Family> Zdd::extract(Family family) const {
  std::vector<Family> moved(std::max<std::size_t>(family + 1, 2));  // first 1 for a node in use
  moved[family] = 1;
  for (Family i = family; i > kEmptySet; --i) {
    if (moved[i]) moved[nodes_[i].high] = moved[nodes_[i].low] = 1;
  }
  moved[kNone] = kNone, moved[kEmptySet] = kEmptySet;
  std::vector<Nodes::Node> kept;
  for (Family i = 2; i <= family; ++i) {
    if (!moved[i]) continue;
    moved[i] = static_cast<Family>(kept.size() + 2);
    kept.push_back({nodes_[i].level, moved[nodes_[i].high], moved[nodes_[i].low]});
  }
  return {std::move(kept), moved[family]};
}

}  // namespace rbd
