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

// A part that has its numbers in some other form than a decision diagram. Cuts and formulas need
// one, so it is built if they are asked for.
class OfGates : public Part {
 public:
  OfGates(Gates logic, std::size_t memory) : logic_(std::move(logic)), memory_(memory) {}

  const Decisions& decisions(std::size_t most, const Poll& poll) final;
  std::size_t blocks() const final { return logic_.blocks; }
  bool exact() const final { return true; }
  const Gates& logic() const { return logic_; }
  std::size_t memory() const { return memory_; }

 private:
  Gates logic_;
  std::size_t memory_;
  std::shared_ptr<Part> diagram_;
  std::mutex building_;
};

// What the search has solved.
class Searched final : public OfGates {
 public:
  Searched(Gates logic, Products products, std::size_t memory)
      : OfGates(std::move(logic), memory), products_(std::move(products)) {}

  std::vector<Chance> evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes, Side,
                               const Poll& poll) override {
    return products_.evaluate(inputs, slopes, poll);
  }
  std::vector<double> gradient(const std::vector<Chance>& blocks, std::size_t,
                               const Poll& poll) override {
    return products_.gradient(blocks, poll);
  }
  std::size_t bytes() const override { return products_.bytes(); }
  const Products& products() const { return products_; }

 private:
  Products products_;
};

}  // namespace rbd
