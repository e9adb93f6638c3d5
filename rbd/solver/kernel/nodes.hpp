// The store under both kinds of decision diagram: unique nodes, and a cache of recent results.
#pragma once

#include <algorithm>

#include "core.hpp"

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
    std::size_t cell = hash(node.level, node.high, node.low) >> cell_shift_;
    for (; cells_[cell]; cell = (cell + 1) & (cells_.size() - 1)) {
      const Node& held = nodes_[cells_[cell]];
      if (held.high == node.high && held.low == node.low && held.level == node.level)
        return cells_[cell];
    }
    const auto number = cells_[cell] = static_cast<std::uint32_t>(nodes_.size());
    nodes_.push_back(node);
    if (2 * nodes_.size() > cells_.size()) rebuild();
    return number;
  }

  Ref recall(std::uint32_t operation, Ref a, Ref b) const {
    const Memo& memo = memos_[hash(operation, a, b) >> memo_shift_];
    return memo.a == a && memo.b == b && memo.operation == operation ? memo.result : kMiss;
  }
  void remember(std::uint32_t operation, Ref a, Ref b, Ref result) {
    memos_[hash(operation, a, b) >> memo_shift_] = {operation, a, b, result};
  }

  // Puts other nodes in place of all, and forgets every result.
  void replace(std::vector<Node> nodes) {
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

  void rebuild() {
    int bits = 10;
    while ((std::size_t{1} << bits) < 3 * nodes_.size()) ++bits;
    cell_shift_ = 64 - bits;
    cells_ = std::vector<std::uint32_t>();  // never hold both
    cells_.resize(std::size_t{1} << bits);
    for (std::size_t i = 2; i < nodes_.size(); ++i) {
      std::size_t cell = hash(nodes_[i].level, nodes_[i].high, nodes_[i].low) >> cell_shift_;
      while (cells_[cell]) cell = (cell + 1) & (cells_.size() - 1);
      cells_[cell] = static_cast<std::uint32_t>(i);
    }
    memo_shift_ = cell_shift_ + 2;
    std::vector<Memo> old(cells_.size() / 4);
    old.swap(memos_);
    for (const Memo& memo : old) {
      if (memo.operation != kMiss) remember(memo.operation, memo.a, memo.b, memo.result);
    }
  }

  std::vector<Node> nodes_;
  std::vector<std::uint32_t> cells_;  // a node's number, or 0; at most half are in use
  std::vector<Memo> memos_;
  int cell_shift_ = 0, memo_shift_ = 0;
};

}  // namespace rbd
