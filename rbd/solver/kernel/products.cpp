#include "products.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

namespace rbd {
namespace {

constexpr std::size_t kPage = 1 << 20;         // words
constexpr std::size_t kMostInLanes = 1 << 20;  // sums
constexpr std::size_t kFewLanes = 4;

template <std::size_t Lanes, bool Slopes>
struct Row {
  double value[Slopes ? 2 * Lanes : Lanes];  // the lanes' values, and then their slopes

  void operator*=(const Row& other) {
    for (std::size_t i = 0; i < Lanes; ++i) {
      if constexpr (Slopes)
        value[Lanes + i] = value[Lanes + i] * other.value[i] + value[i] * other.value[Lanes + i];
      value[i] *= other.value[i];
    }
  }
  void operator+=(const Row& other) {
    for (std::size_t i = 0; i < std::size(value); ++i) value[i] += other.value[i];
  }
};

struct Length {
  double value;

  void operator*=(Length other) { value += other.value; }
  void operator+=(Length other) { value = std::min(value, other.value); }
};

template <class Values>
auto product(const Values& values, const Products::Factor* first, const Products::Factor* last) {
  auto result = values[*first];
  while (++first < last) result *= values[*first];
  return result;
}

}  // namespace

Products::Factor Products::add(const Factor* factors, std::size_t split, std::size_t count) {
  if (values_ == std::numeric_limits<Factor>::max()) throw NoRoom("too many sums");
  if (pages_.empty() || pages_.back().size() + count + 2 > kPage) {
    pages_.emplace_back();
    if (pages_.size() > 1) pages_.back().reserve(kPage);
  }
  Page& page = pages_.back();
  const auto lengths = static_cast<Factor>(split << 16 | (count - split));
  page.push_back(lengths);
  page.insert(page.end(), factors, factors + count);
  page.push_back(lengths);
  words_ += count + 2;
  return static_cast<Factor>(values_++);
}

// visit(sum, first, middle, last), with the two products between those.
template <class Visit>
void Products::upwards(const Poll& poll, Visit visit) const {
  std::size_t sum = 2 + 2 * blocks_;
  for (const Page& page : pages_) {
    for (const Factor *at = page.data(), *end = at + page.size(); at < end;) {
      const Factor *middle = at + 1 + (*at >> 16), *last = middle + (*at & 0xffff);
      visit(sum++, at + 1, middle, last);
      at = last + 1;
    }
    if (pages_.size() > 1) poll(static_cast<double>(sum) / values_);
  }
}

template <class Visit>
void Products::downwards(const Poll& poll, Visit visit) const {
  std::size_t sum = values_;
  for (auto page = pages_.rbegin(); page != pages_.rend(); ++page) {
    for (const Factor* at = page->data() + page->size(); at > page->data();) {
      const Factor *last = at - 1, *middle = last - (*last & 0xffff),
                   *first = middle - (*last >> 16);
      visit(--sum, first, middle, last);
      at = first - 1;
    }
    if (pages_.size() > 1) poll(1 - static_cast<double>(sum) / values_);
  }
}

template <class Value, class Leaf>
LargeVector<Value> Products::values(Leaf leaf, const Poll& poll) const {
  LargeVector<Value> found;
  found.reserve(values_);
  for (std::size_t i = 0; i < 2 + 2 * blocks_; ++i) found.push_back(leaf(i));
  upwards(poll, [&](std::size_t, const Factor* first, const Factor* middle, const Factor* last) {
    Value sum = product(found, first, middle);
    sum += product(found, middle, last);
    found.push_back(sum);
  });
  return found;
}

template <std::size_t Lanes, bool Slopes>
void Products::in_lanes(const std::vector<Chance>* inputs, Chance* results,
                        const Poll& poll) const {
  const auto leaf = [&](std::size_t i) {
    Row<Lanes, Slopes> row{};
    for (std::size_t lane = 0; lane < Lanes; ++lane) {
      const Chance block = i < 2 ? kImpossible : inputs[lane][i / 2 - 1];
      row.value[lane] = i % 2 ? block.q : block.p;
      if constexpr (Slopes) row.value[Lanes + lane] = i % 2 ? block.f : -block.f;
    }
    return row;
  };
  const auto rows = values<Row<Lanes, Slopes>>(leaf, poll);
  for (std::size_t lane = 0; lane < Lanes; ++lane) {
    Chance whole{rows[works].value[lane], rows[fails].value[lane], 0};
    if constexpr (Slopes)
      whole.f =
          whole.p < whole.q ? -rows[works].value[Lanes + lane] : rows[fails].value[Lanes + lane];
    results[lane] = whole.balanced();
  }
}

std::vector<Chance> Products::evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes,
                                       const Poll& poll) const {
  std::vector<Chance> results(inputs.size());
  for (std::size_t lane = 0; lane < inputs.size();) {
    const bool several = inputs.size() - lane >= kFewLanes && sums() <= kMostInLanes;
    const auto pass = several  ? slopes ? &Products::in_lanes<kFewLanes, true>
                                        : &Products::in_lanes<kFewLanes, false>
                      : slopes ? &Products::in_lanes<1, true>
                               : &Products::in_lanes<1, false>;
    (this->*pass)(&inputs[lane], &results[lane], poll);
    lane += several ? kFewLanes : 1;
  }
  return results;
}

// The smaller side is differentiated by each p and by each q, as if they were unrelated.
std::vector<double> Products::gradient(const std::vector<Chance>& blocks, const Poll& poll) const {
  const auto leaf = [&](std::size_t i) {
    const Chance block = i < 2 ? kImpossible : blocks[i / 2 - 1];
    return i % 2 ? block.q : block.p;
  };
  const LargeVector<double> value = values<double>(leaf, poll);
  const bool by_p = value[works] < value[fails];
  LargeVector<double> weight(values_);
  weight[by_p ? works : fails] = 1;
  std::vector<double> before(kMostFactors);
  const auto spread = [&](double whole, const Factor* first, const Factor* last) {
    const std::size_t count = last - first;
    for (std::size_t i = 0; i < count; ++i) before[i] = whole, whole *= value[first[i]];
    double after = 1;
    for (std::size_t i = count; i-- > 0; after *= value[first[i]])
      weight[first[i]] += before[i] * after;
  };
  downwards(poll,
            [&](std::size_t sum, const Factor* first, const Factor* middle, const Factor* last) {
              if (weight[sum] != 0)
                spread(weight[sum], first, middle), spread(weight[sum], middle, last);
            });
  std::vector<double> slopes;
  for (std::size_t block = 0; block < blocks_; ++block) {
    const double of_p = weight[2 + 2 * block], of_q = weight[3 + 2 * block];
    const bool rounding = std::abs(of_p - of_q) < 1e-14 * of_p;
    slopes.push_back(rounding ? 0 : by_p ? of_p - of_q : of_q - of_p);
  }
  return slopes;
}

std::vector<Products::Factor> Products::shortest(const std::vector<std::vector<double>>& lengths,
                                                 bool to_works, Factor& root,
                                                 const Poll& poll) const {
  root = to_works ? works : fails;
  std::vector<unsigned char> kept(values_);  // a bit for each product of a sum
  for (const std::vector<double>& own : lengths) {
    const auto leaf = [&](std::size_t i) { return Length{i < 2 ? i ? 0 : HUGE_VAL : own[i - 2]}; };
    const LargeVector<Length> length = values<Length>(leaf, poll);
    std::vector<bool> reached(values_);
    reached[root] = length[root].value < HUGE_VAL;
    downwards(poll,
              [&](std::size_t sum, const Factor* first, const Factor* middle, const Factor* last) {
                for (int side = 0; side < 2 && reached[sum]; ++side) {
                  const Factor *from = side ? middle : first, *to = side ? last : middle;
                  if (product(length, from, to).value > length[sum].value + 1e-9) continue;
                  kept[sum] |= 1 << side;
                  for (; from < to; ++from) reached[*from] = true;
                }
              });
  }
  std::map<Factor, Factor> number;
  const auto renumbered = [&](Factor factor) {
    return factor < 2 + 2 * blocks_ ? factor : kept[factor] ? number[factor] : kZero;
  };
  std::vector<Factor> rows;
  upwards(poll,
          [&](std::size_t sum, const Factor* first, const Factor* middle, const Factor* last) {
            for (int side = 0; side < 2 && kept[sum]; ++side) {
              const Factor *from = side ? middle : first, *to = side ? last : middle;
              if (!(kept[sum] >> side & 1)) from = &kZero, to = from + 1;
              rows.push_back(static_cast<Factor>(to - from));
              std::transform(from, to, std::back_inserter(rows), renumbered);
            }
            if (kept[sum]) number.emplace(sum, 2 + 2 * blocks_ + number.size());
          });
  root = renumbered(root);
  return rows;
}

}  // namespace rbd
