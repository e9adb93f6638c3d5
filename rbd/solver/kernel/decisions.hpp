// A core's part of the circuit, and its plainest form: an ordered decision diagram.
#pragma once

#include <array>
#include <memory>
#include <mutex>

#include "chance.hpp"
#include "core.hpp"

namespace rbd {

// Where an outcome leads: to one of three ends, or to item n of some list, as kEnds + n.
using Target = std::uint32_t;
constexpr Target kFailed = 0, kWorking = 1, kUndecided = 2, kEnds = 3;

constexpr std::size_t kLanes = 8;  // cases that go through a circuit together

class Decisions;
class SlotProgram;

// Made when several cases are first asked for at once, by whichever thread comes first.
class LazySlots {
 public:
  template <class Source>
  const SlotProgram& of(const Source& source, Pulse& pulse);

 private:
  std::shared_ptr<std::mutex> making_ = std::make_shared<std::mutex>();
  std::shared_ptr<const SlotProgram> program_;
};

class Part {
 public:
  virtual ~Part() = default;

  // inputs[lane][block]. What is undecided counts against the side asked for.
  virtual std::vector<Chance> evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes,
                                       Side side, const Poll& poll) = 0;

  // Lives as long as the part. Throws NoRoom if it would have more than `most` entries, or was
  // not kept.
  virtual const Decisions& decisions(std::size_t most, const Poll& poll) = 0;

  // The derivative of P by each block's p. By default that of the decisions.
  virtual std::vector<double> gradient(const std::vector<Chance>& blocks, std::size_t most,
                                       const Poll& poll);

  virtual std::size_t blocks() const = 0;
  virtual bool exact() const = 0;
  virtual bool kept() const { return true; }  // if not, each pass must build it again
  virtual std::size_t bytes() const = 0;
};

// Invariants: an entry comes after those that it leads to, and its block before theirs in `order`.
class Decisions final : public Part {
 public:
  struct Entry {
    Target block, works, failed;
  };
  std::vector<Entry> entries;
  Target root = kFailed;
  std::vector<int> order;

  std::vector<Chance> evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes,
                               Side side, const Poll& poll) override;
  const Decisions& decisions(std::size_t most, const Poll& poll) override;
  std::size_t blocks() const override { return order.size(); }
  bool exact() const override;
  std::size_t bytes() const override { return entries.size() * sizeof(Entry); }

  std::vector<double> slopes(const std::vector<Chance>& blocks) const;

 private:
  void fill(std::vector<Chance>& values, const std::vector<Chance>& blocks, Side side) const;

  LazySlots slots_;
};

}  // namespace rbd
