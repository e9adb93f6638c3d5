// Builds the binary decision diagram of some gates, from the blocks up, in one order.
#pragma once

#include "decisions.hpp"
#include "gates.hpp"
#include "nodes.hpp"

namespace rbd {

class Bdd {
 public:
  Bdd(const Gates& logic, std::vector<int> order);

  // Works on for about `more` steps, or until it holds more than `memory` bytes. It can be taken
  // up again, so that several orders can take turns.
  void run(std::size_t more, std::size_t memory);

  // Builds it all, but leaves undecided each branch that is reached with a chance below `cutoff`
  // when the blocks work with the chances `guide`. The result gives bounds, for any chances.
  void run_truncated(double cutoff, const std::vector<Chance>& guide, std::size_t memory,
                     const Poll& poll);

  bool finished() const { return done_ == program_.size(); }
  double share_done() const { return static_cast<double>(done_) / program_.size(); }
  // The steps taken by the end of each conjunction. All orders have the same gates, in turn.
  const std::vector<std::size_t>& history() const { return history_; }
  std::size_t steps() const { return steps_; }
  std::size_t bytes() const { return nodes_.size() * Nodes::kBytesPerNode; }
  std::shared_ptr<Decisions> result() const;

 private:
  // Twice a node's number, plus 1 for its negation. Node 0 is false, and node 1 is undecided
  // whatever the sign. A node's `low` is never negated, so that each function has one spelling.
  using Edge = Nodes::Ref;
  static constexpr Edge kFalse = 0, kTrue = 1, kOpen = 2;

  struct Conjunction {
    Literal a, b;  // of registers: false, then the blocks, then each conjunction's result
  };
  struct Frame {
    Edge a, b;
    std::uint32_t level;
    Edge high;  // kMiss until it is known
  };

  void compile(const Gates& logic);
  Edge edge_of(Literal literal) const { return registers_[literal / 2] ^ (literal & 1); }
  std::uint32_t level_of(Edge edge) const { return nodes_[edge / 2].level; }
  Edge cofactor(Edge edge, std::uint32_t level, bool high) const;
  Edge make(std::uint32_t level, Edge high, Edge low);
  bool conjoin(std::size_t until, std::size_t memory);
  Edge conjoin_truncated(Edge a, Edge b, double cutoff, const std::vector<Chance>& guide,
                         std::size_t memory, Pulse& pulse);
  void store(Edge result);
  void collect_garbage();

  std::vector<int> order_;
  std::vector<Conjunction> program_;
  Literal root_ = 0;
  std::vector<std::size_t> last_use_;  // by register: the conjunction after which it is dead
  std::vector<Edge> registers_;
  Nodes nodes_;
  std::size_t done_ = 0, steps_ = 0, collect_at_ = 1 << 20;
  std::vector<std::size_t> history_;
  std::vector<Frame> stack_;
  Edge a_ = 0, b_ = 0;  // the operands to take up next, while the stack is not empty
};

}  // namespace rbd
