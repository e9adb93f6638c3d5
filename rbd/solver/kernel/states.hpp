// The states that a search has solved, under their whole keys.
//
// A key is a range of a long vector of bits. Far from where the search is, a word of that vector
// takes few values, so each is written as its number in a dictionary of that word's own.
#pragma once

#include <algorithm>
#include <cstring>

#include "core.hpp"
#include "memory.hpp"

namespace rbd {

class States {
 public:
  using Value = std::uint32_t;
  static constexpr Value kMiss = ~Value{0};
  struct Key {
    std::size_t first, length;  // in `keys_`
    Word hash;
  };

  explicit States(std::size_t words) : dictionaries_(words), cells_(1 << 10) {}

  // Keys are a stack. `name` tells the range [first, last) from all others.
  Key push(std::uint16_t name, const Word* bits, std::size_t first, std::size_t last);
  void pop(const Key& key) { top_ = key.first; }

  Value find(const Key& key) const;
  void add(const Key& key, Value value);

  // With the room that the cells take while they grow.
  std::size_t bytes() const { return end_ * sizeof(Unit) + (count_ + defined_) * 4 * sizeof(Word); }

 private:
  using Unit = std::uint16_t;
  static constexpr Unit kSpelt = 0xffff;         // the dictionary is full, and the word follows
  static constexpr std::size_t kPage = 1 << 21;  // units

  struct Dictionary {
    std::vector<Word> words{0};
    std::vector<Unit> cells = std::vector<Unit>(16);  // 0 is empty, as word 0 needs no search
    Word last = 0;
    Unit last_number = 0;
  };
  void look_up(Dictionary& dictionary, Word word);

  const Unit* record(std::size_t at) const { return &pages_[at / kPage][at % kPage]; }
  std::size_t place_of(Word item) const { return (item >> 32) * cells_.size() >> 32; }
  void put(Word item);

  std::vector<Dictionary> dictionaries_;
  std::vector<Unit> keys_;
  LargeVector<Word> cells_;  // the upper half of a hash, and where its record is
  std::vector<LargeVector<Unit>> pages_ = {
      LargeVector<Unit>(1)};  // records, each a value and its key
  std::size_t top_ = 0, end_ = 1, count_ = 0, defined_ = 0;
};

}  // namespace rbd
