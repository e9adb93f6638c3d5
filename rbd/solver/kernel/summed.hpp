// A core whose P and Q are sums of products, with no decision diagram behind them.
#pragma once

#include "mass.hpp"
#include "sweep.hpp"

namespace rbd {

// Invariants: the core is undirected, and no block stands in two places.
class Summed : public Part {
 public:
  // Formulas and minimal sets need branches, and so a sweep after all.
  const Decisions& decisions(std::size_t most, const Poll& poll) override;
  std::size_t blocks() const override { return network_.blocks; }
  bool exact() const override { return true; }
  const Network& network() const { return network_; }

 protected:
  using Cases = std::vector<std::vector<Chance>>;
  static constexpr int kTogether = 4;  // cases in one pass

  Summed(Network network, std::size_t memory);

  // Calls sum(blocks), from the Sides of each block to those of the core, until all cases are
  // through. It holds `masses` masses, which decides how many cases go together.
  template <class Sum>
  std::vector<Chance> in_passes(const Cases& cases, bool slopes, std::size_t masses,
                                Sum sum) const {
    std::vector<Chance> results;
    const bool room = masses * sizeof(Mass<kTogether, true>) < memory_ / 4;
    while (results.size() < cases.size()) {
      if (room && cases.size() - results.size() > 1) {
        slopes ? pass<Mass<kTogether, true>>(cases, results, sum)
               : pass<Mass<kTogether, false>>(cases, results, sum);
      } else {
        slopes ? pass<Mass<1, true>>(cases, results, sum)
               : pass<Mass<1, false>>(cases, results, sum);
      }
    }
    return results;
  }

  const Network network_;
  const std::size_t memory_;

 private:
  template <class M, class Sum>
  void pass(const Cases& cases, std::vector<Chance>& results, Sum& sum) const {
    const int lanes =
        static_cast<int>(std::min<std::size_t>(M::kCases, cases.size() - results.size()));
    std::vector<Sides<M>> blocks(network_.blocks);
    for (int lane = 0; lane < lanes; ++lane) {
      for (std::size_t b = 0; b < blocks.size(); ++b) {
        const Chance& block = cases[results.size() + lane][b];
        blocks[b].p.set(lane, block.p, -block.f);
        blocks[b].q.set(lane, block.q, block.f);
      }
    }
    const Sides<M> whole = sum(blocks);
    for (int lane = 0; lane < lanes; ++lane) results.push_back(whole.chance(lane));
  }

  std::unique_ptr<Sweep> sweep_;
  std::size_t too_little_ = 0;  // the most memory with which the sweep has failed
  std::mutex sweeping_;
};

}  // namespace rbd
