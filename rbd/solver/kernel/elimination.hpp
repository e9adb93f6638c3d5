// A core that branches like a tree, by eliminating its vertices along a tree decomposition. The
// cost is linear in the core's size, and exponential in the decomposition's width.
#pragma once

#include "decomposition.hpp"
#include "summed.hpp"

namespace rbd {

// One step of a sum: mass[to] += mass[a] * mass[b].
struct Product {
  std::uint32_t to, a, b;
};

// Mass 0 is 1, then come each block's q and p, and all others start at 0.
// Invariant: a mass is complete before it is read.
struct Tape {
  std::vector<Product> products;
  std::uint32_t masses = 0, works = 0, failed = 0;
};

class Elimination final : public Summed {
 public:
  // Finds the order.
  Elimination(Network network, std::size_t memory, const Poll& poll);

  // A rough guess at the number of products; infinite where no order is narrow enough.
  double work() const { return order_.work; }

  // Writes the tape, which all else needs. Throws NoRoom if it does not fit in memory.
  void record(const Poll& poll);

  std::vector<Chance> evaluate(const Cases& inputs, bool slopes, Side, const Poll& poll) override;
  std::vector<double> gradient(const std::vector<Chance>& blocks, std::size_t,
                               const Poll& poll) override;
  std::size_t bytes() const override { return tape_.products.size() * sizeof(Product); }

 private:
  template <class M>
  std::vector<M> masses(const std::vector<Sides<M>>& blocks, Pulse& pulse) const;

  Decomposition order_;
  Tape tape_;
};

}  // namespace rbd
