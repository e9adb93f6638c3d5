// A small dense core, by a recurrence over the sets of its vertices. The cost is 3^n / 4, however
// many links there are.
#pragma once

#include "summed.hpp"

namespace rbd {

class Subsets final : public Summed {
 public:
  // Throws NoRoom if its tables need more than `memory` bytes.
  Subsets(Network network, std::size_t memory);

  std::vector<Chance> evaluate(const Cases& inputs, bool slopes, Side, const Poll& poll) override;
  std::vector<double> gradient(const std::vector<Chance>& blocks, std::size_t,
                               const Poll& poll) override;
  std::size_t bytes() const override { return 0; }

 private:
  std::size_t masses() const { return std::size_t{3} << (network_.vertices.size() - 1); }
};

}  // namespace rbd
