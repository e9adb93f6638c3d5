// The store under both kinds of decision diagram: unique nodes, and a cache of recent results.
#pragma once

#include <algorithm>

#include "core.hpp"
#include "memory.hpp"

namespace rbd {

class Nodes {
 public:
  using Ref = std::uint32_t;  // what a Ref means beyond a node's number is the diagram's affair
  struct Node {
    std::uint32_t level;
    Ref high, low;
  };
  static constexpr std::uint32_t kBottom = ~std::uint32_t{0};  // the level of nodes 0 and 1
  static constexpr Ref kMiss = ~Ref{0};
  static constexpr std::size_t kBytesPerNode = 64;  // with its share of the tables, as they grow

  Nodes() : nodes_(2, {kBottom, 0, 0}) { rebuild(); }

  const Node& operator[](std::size_t number) const { return nodes_[number]; }
  std::size_t size() const { return nodes_.size(); }

  // The number of the one node like this. A node comes after those that it leads to.
  std::uint32_t find_or_add(const Node& node) {
    const Word hashed = hash(node.level, node.high, node.low);
    const auto mask = static_cast<std::uint32_t>(cells_.size() - 1), mark = mark_of(hashed);
    std::size_t cell = hashed >> cell_shift_;
    for (; cells_[cell]; cell = (cell + 1) & mask) {
      if ((cells_[cell] ^ mark) > mask) continue;
      const Node& held = nodes_[cells_[cell] & mask];
      if (held.high == node.high && held.low == node.low && held.level == node.level)
        return cells_[cell] & mask;
    }
    const auto number = static_cast<std::uint32_t>(nodes_.size());
    cells_[cell] = number | mark;
    nodes_.push_back(node);
    if (2 * nodes_.size() > cells_.size()) rebuild();
    return number;
  }

  Ref recall(std::uint32_t operation, Ref a, Ref b) const {
    const Memo& memo = memos_[hash(operation, a, b) >> memo_shift_];
    return memo.a == a && memo.b == b && memo.operation == operation ? memo.result : kMiss;
  }
  void expect(std::uint32_t operation, Ref a, Ref b) const {
    prefetch(&memos_[hash(operation, a, b) >> memo_shift_]);
  }
  void remember(std::uint32_t operation, Ref a, Ref b, Ref result) {
    memos_[hash(operation, a, b) >> memo_shift_] = {operation, a, b, result};
  }

  // Puts other nodes in place of all, and forgets every result.
  void replace(LargeVector<Node> nodes) {
    nodes_ = std::move(nodes);
    memos_.clear();
    rebuild();
  }

 private:
  struct Memo {
    std::uint32_t operation = kMiss;
    Ref a = 0, b = 0, result = 0;
  };

  static Word hash(std::uint32_t x, Ref a, Ref b) {
    const Word mixed = (Word{a} << 32 | b) * 0x9E3779B97F4A7C15u + x;
    return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93u;
  }

  std::uint32_t mark_of(Word hashed) const {
    return static_cast<std::uint32_t>(hashed & ~Word{cells_.size() - 1});
  }

  void rebuild() {
    int bits = 10;
    while ((std::size_t{1} << bits) < 3 * nodes_.size()) ++bits;
    cell_shift_ = 64 - bits;
    cells_ = LargeVector<std::uint32_t>();  // never hold both
    cells_.resize(std::size_t{1} << bits);
    const auto hash_of = [&](std::size_t i) {
      return hash(nodes_[i].level, nodes_[i].high, nodes_[i].low);
    };
    for (std::size_t i = 2; i < nodes_.size(); ++i) {
      prefetch(&cells_[hash_of(std::min(i + 16, nodes_.size() - 1)) >> cell_shift_]);
      std::size_t cell = hash_of(i) >> cell_shift_;
      while (cells_[cell]) cell = (cell + 1) & (cells_.size() - 1);
      cells_[cell] = static_cast<std::uint32_t>(i) | mark_of(hash_of(i));
    }
    memo_shift_ = cell_shift_ + 2;
    LargeVector<Memo> old(cells_.size() / 4);
    old.swap(memos_);
    for (const Memo& memo : old) {
      if (memo.operation != kMiss) remember(memo.operation, memo.a, memo.b, memo.result);
    }
  }

  LargeVector<Node> nodes_;
  // At most half are in use. Each holds a node's number, and in the bits that numbers do not need,
  // some of its hash, so that a search seldom has to look at another node.
  LargeVector<std::uint32_t> cells_;
  LargeVector<Memo> memos_;
  int cell_shift_ = 0, memo_shift_ = 0;
};

}  // namespace rbd
