// What a search leaves: sums of two products, each of the blocks' chances and of earlier sums.
#pragma once

#include "chance.hpp"
#include "core.hpp"
#include "memory.hpp"

namespace rbd {

// The factors of a product have no block in common, and the two products of a sum exclude each
// other. P and Q each have a sum of their own, so nothing is ever subtracted.
class Products {
 public:
  // 0 and 1; then p and q of each block; then each sum.
  using Factor = std::uint32_t;
  static constexpr Factor kZero = 0, kOne = 1;
  static constexpr std::size_t kMostFactors = 0xffff;  // of one product
  static Factor of_literal(int literal) { return 2 + literal; }

  explicit Products(std::size_t blocks) : blocks_(blocks), values_(2 + 2 * blocks) {}

  // The first `split` of the factors are one product, and the rest the other.
  Factor add(const Factor* factors, std::size_t split, std::size_t count);
  Factor works = kZero, fails = kZero;

  std::size_t bytes() const { return words_ * sizeof(Factor); }
  std::size_t sums() const { return values_ - 2 - 2 * blocks_; }

  // inputs[lane][block].
  std::vector<Chance> evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes,
                               const Poll& poll) const;
  // The derivative of P by each block's p.
  std::vector<double> gradient(const std::vector<Chance>& blocks, const Poll& poll) const;

  // With each block's two lengths, for working and for failed: the same for the shortest ways
  // alone to one side, as rows of the two products. A row is its length and then its factors.
  std::vector<Factor> shortest(const std::vector<std::vector<double>>& lengths, bool to_works,
                               Factor& root, const Poll& poll) const;

 private:
  // Each sum is the two lengths, its factors, and the lengths again, so it reads from either end.
  using Page = LargeVector<Factor>;
  template <class Visit>
  void upwards(const Poll& poll, Visit visit) const;
  template <class Visit>
  void downwards(const Poll& poll, Visit visit) const;
  template <class Value, class Leaf>
  LargeVector<Value> values(Leaf leaf, const Poll& poll) const;
  template <std::size_t Lanes, bool Slopes>
  void in_lanes(const std::vector<Chance>* inputs, Chance* results, const Poll& poll) const;

  std::size_t blocks_, values_, words_ = 0;
  std::vector<Page> pages_;
};

}  // namespace rbd
