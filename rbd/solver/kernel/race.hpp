// Solves gates by whichever of several methods is the first to finish.
#pragma once

#include <mutex>

#include "decisions.hpp"
#include "gates.hpp"
#include "products.hpp"

namespace rbd {

enum class Entrants { kAll, kDiagrams, kSearch };

// Decision diagrams in several orders, and the search, take turns on two threads. Turns are counted
// in steps and not by a clock, so one core always gets one answer. Gives null after `most_steps`,
// and throws NoRoom if none fits in `memory` bytes. `leader` always holds the order that is doing
// best.
std::shared_ptr<Part> race(const Gates& logic, Entrants entrants, double most_steps,
                           std::size_t memory, std::vector<int>& leader, const Poll& poll);

// The same among the diagrams alone, for a result of at most `most` entries. Otherwise NoRoom.
std::shared_ptr<Part> diagram_of(const Gates& logic, std::size_t most, std::size_t memory,
                                 const Poll& poll);

// What the search has solved. Its numbers come from the products. Cuts and formulas need a decision
// diagram, which is built if they are asked for.
class Searched final : public Part {
 public:
  Searched(Gates logic, Products products, std::size_t memory)
      : logic_(std::move(logic)), products_(std::move(products)), memory_(memory) {}

  std::vector<Chance> evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes, Side,
                               const Poll& poll) override {
    return products_.evaluate(inputs, slopes, poll);
  }
  std::vector<double> gradient(const std::vector<Chance>& blocks, std::size_t,
                               const Poll& poll) override {
    return products_.gradient(blocks, poll);
  }
  const Decisions& decisions(std::size_t most, const Poll& poll) override;
  std::size_t blocks() const override { return logic_.blocks; }
  bool exact() const override { return true; }
  std::size_t bytes() const override { return products_.bytes(); }

  const Gates& logic() const { return logic_; }
  const Products& products() const { return products_; }

 private:
  Gates logic_;
  Products products_;
  std::size_t memory_;
  std::shared_ptr<Part> diagram_;
  std::mutex building_;
};

}  // namespace rbd
