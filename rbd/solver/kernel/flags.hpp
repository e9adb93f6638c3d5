// Gates with flags: blocks that are sure to work, or sure to have failed.
#pragma once

#include <map>

#include "race.hpp"

namespace rbd {

enum class Flag : signed char { kFailed, kWorks, kFree };

// It is solved with the flags folded in. Where they are later given other values, as for their
// importance or a what-if, it is solved again with those, and so is right for any chances.
class Flagged final : public OfGates {
 public:
  using Flags = std::vector<Flag>;  // by block

  Flagged(Gates logic, Flags flags, std::size_t memory, const Poll& poll);

  std::vector<Chance> evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes,
                               Side side, const Poll& poll) override;
  std::vector<double> gradient(const std::vector<Chance>& blocks, std::size_t most,
                               const Poll& poll) override;
  bool kept() const override { return false; }
  std::size_t bytes() const override { return first_bytes_; }
  const Flags& flags() const { return flags_; }

 private:
  struct Folded {
    std::vector<int> blocks;  // those that its part reads
    std::shared_ptr<Part> part;

    std::vector<Chance> own(const std::vector<Chance>& all) const;
  };
  Flags flags_in(const std::vector<Chance>& blocks) const;
  Folded solved(const Flags& flags, const Poll& poll);

  Flags flags_;
  std::map<Flags, Folded> known_;
  std::size_t held_ = 0, first_bytes_ = 0;
  std::mutex solving_;
};

}  // namespace rbd
