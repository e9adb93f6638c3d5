// Families of sets, as zero-suppressed decision diagrams.
#pragma once

#include "nodes.hpp"

namespace rbd {

// A node stands for the sets of `low`, and those of `high` with the node's level added.
class Zdd {
 public:
  using Family = Nodes::Ref;
  static constexpr Family kNone = 0, kEmptySet = 1;

  Zdd(std::size_t memory, Pulse& pulse) : memory_(memory), pulse_(pulse) {}

  const Nodes& nodes() const { return nodes_; }
  Family make(std::uint32_t level, Family high, Family low);

  Family unite(Family a, Family b) { return apply(kUnite, a, b); }
  // Each set of a with each set of b. The two have no element in common.
  Family join(Family a, Family b) { return apply(kJoin, a, b); }
  // The sets of a that hold no set of b. No set of b holds another.
  Family without(Family a, Family b) { return apply(kWithout, a, b); }
  Family at_most(Family a, std::uint32_t size) { return apply(kAtMost, a, size); }

  // The nodes under a family, children first, numbered from 2; and the family's new number.
  std::pair<std::vector<Nodes::Node>, Family> extract(Family family) const;

  double done = 0;  // the share of the caller's work, for its poll

 private:
  enum Operation : std::uint32_t { kUnite, kJoin, kWithout, kAtMost };

  Family apply(Operation operation, Family a, Family b);
  Family settle(Operation operation, Family& a, Family& b) const;

  Nodes nodes_;
  std::size_t memory_;
  Pulse& pulse_;
};

}  // namespace rbd
