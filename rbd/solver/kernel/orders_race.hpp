// No one order suits every fault tree, and a bad one costs a thousand times more than a good one.
// So several run side by side, and those that get on with the fewest steps get the most turns.
#pragma once

#include "bdd.hpp"

namespace rbd {

class OrdersRace {
 public:
  struct Runner {
    std::vector<int> order;
    std::unique_ptr<Bdd> bdd;  // made at its first turn
    std::size_t rank = 0;
    double lag = 1;

    std::size_t steps() const { return bdd ? bdd->steps() : 0; }
    std::size_t bytes() const { return bdd ? bdd->bytes() : 0; }
    double share_done() const { return bdd ? bdd->share_done() : 0; }
  };

  explicit OrdersRace(const Gates& logic);

  // Those that are furthest behind their share of the steps. Each may run on a thread of its own.
  std::vector<Runner*> next(std::size_t count);
  void run(Runner& runner, std::size_t steps, std::size_t memory) const;

  // Ranks them, and drops the last until the rest fit in `memory` bytes.
  void review(std::size_t memory);

  bool empty() const { return runners_.empty(); }
  const Runner& leader() const { return runners_[0]; }
  std::size_t bytes() const;

 private:
  double lag(const Runner& runner) const;

  const Gates& logic_;
  std::vector<Runner> runners_;
};

}  // namespace rbd
