// A set of keys of equal length, numbered in the order in which they came.
#pragma once

#include <algorithm>

#include "core.hpp"

namespace rbd {

class Table {
 public:
  // Empties the table, for about `expected` keys of `words` words.
  void reset(std::size_t words, std::size_t expected) {
    words_ = words;
    size_ = 0;
    rebuild(expected);
  }

  // Makes room for `more` keys. `locate` and `insert` rely on it, and never move anything.
  void reserve(std::size_t more) {
    const std::size_t wanted = size_ + more;
    if (2 * wanted > cells_.size()) rebuild(wanted);
    if (wanted * words_ > keys_.capacity()) {
      keys_.resize(size_ * words_);
      keys_.reserve(wanted * words_ * 3 / 2);
    }
    if (wanted * words_ > keys_.size()) keys_.resize(wanted * words_);
  }

  // Where the search for a key begins. The memory is fetched while other keys are located.
  // `Words` is the length of a key where the caller knows it at compile time, and otherwise 0.
  template <std::size_t Words = 0>
  std::size_t locate(const Word* key) const {
    Word hash = 0;
    for (std::size_t w = 0; w < (Words ? Words : words_); ++w) {
      hash = (hash ^ key[w]) * 0x9E3779B97F4A7C15u;
      hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93u;
    }
    const std::size_t cell = static_cast<std::size_t>(hash >> shift_);
#ifdef __GNUC__
    __builtin_prefetch(&cells_[cell]);
#endif
    return cell;
  }

  template <std::size_t Words = 0>
  std::uint32_t insert(const Word* key, std::size_t cell) {
    const std::size_t words = Words ? Words : words_;
    for (; cells_[cell]; cell = (cell + 1) & (cells_.size() - 1)) {
      const Word* held = &keys_[(cells_[cell] - 1) * words];
      Word difference = 0;
      for (std::size_t w = 0; w < words; ++w) difference |= held[w] ^ key[w];
      if (!difference) return cells_[cell] - 1;
    }
    std::copy_n(key, words, &keys_[size_ * words]);
    cells_[cell] = static_cast<std::uint32_t>(++size_);
    return cells_[cell] - 1;
  }

  std::size_t size() const { return size_; }

  // Hands over the keys, in order, in exchange for a buffer. Only `reset` may follow.
  void swap_keys(std::vector<Word>& keys) {
    keys_.resize(size_ * words_);
    keys_.swap(keys);
  }

 private:
  void rebuild(std::size_t room) {
    for (shift_ = 60; (Word{1} << (64 - shift_)) < 2 * room;) --shift_;
    const std::size_t cells = std::size_t{1} << (64 - shift_);
    if (cells > cells_.capacity()) cells_ = std::vector<std::uint32_t>();  // never hold both
    cells_.assign(cells, 0);
    for (std::size_t i = 0; i < size_; ++i) {
      std::size_t cell = locate(&keys_[i * words_]);
      while (cells_[cell]) cell = (cell + 1) & (cells - 1);
      cells_[cell] = static_cast<std::uint32_t>(i + 1);
    }
  }

  std::vector<std::uint32_t> cells_;  // a key's number plus one, or 0; at most half are in use
  std::vector<Word> keys_;
  std::size_t words_ = 1, size_ = 0;
  int shift_ = 60;
};

}  // namespace rbd
