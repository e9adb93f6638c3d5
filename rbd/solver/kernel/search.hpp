// Solves AND gates from the top, by factoring along a tree of the signals.
//
// The signals are put in a tree in which each gate and its inputs lie on one way down, so that
// subtrees are independent once all above them is decided. Gates are decided as well as blocks, and
// what follows from a decision is carried up and down. A signal is *open* while it is undecided and
// still matters, and a gate *owes* while it is false without a false input. Those bits are all that
// is left of a subtree, and stand side by side, so they are the key under which it is remembered.
#pragma once

#include "gates.hpp"
#include "products.hpp"
#include "states.hpp"

namespace rbd {

class Search {
 public:
  // `order` has all signals, with those to decide first in front. Throws NoRoom if the tree would
  // be too high.
  Search(const Gates& logic, const std::vector<int>& order);

  // Works on for about `more` steps, or until it holds more than `memory` bytes. It can be taken up
  // again: what it has solved is remembered.
  void run(std::size_t more, std::size_t memory, Pulse& pulse);

  bool finished() const { return sides_done_ == 2; }
  double share_done() const { return share_done_; }  // a rough guess
  std::size_t steps() const { return steps_; }
  std::size_t bytes() const { return states_.bytes() + products_.bytes(); }
  Products take_result() { return std::move(products_); }

 private:
  using Factor = Products::Factor;
  struct Span {
    int first = 0, last = 0;
  };
  struct Signal {
    Span inputs;        // in `wires_`
    Span bits;          // of its subtree; the first says that it is open
    int owes = 0;       // the bit that says so
    int users = 0;      // gates that still read it
    bool alive = true;  // a gate that has still to be accounted for
  };

  void plant(const Gates& logic, const std::vector<int>& order);
  bool assign(Literal literal);
  bool settle(int gate);
  bool propagate(std::size_t from);
  void retire();
  int next_open(int bit, int last) const;
  void set(int bit) { bits_[bit / 64] |= Word{1} << bit % 64; }
  void clear(int bit) { bits_[bit / 64] &= ~(Word{1} << bit % 64); }
  void branch(Literal literal, Span span, double share);
  Factor solve(int signal, double share);
  Factor sum(std::size_t first, std::size_t middle);

  int blocks_;
  Literal root_;
  std::vector<Signal> signals_;
  std::vector<Span> readers_;  // by literal: the gates that it is an input of, in `wires_`
  std::vector<int> wires_;
  std::vector<int> signal_at_;      // by bit
  std::vector<Word> bits_, heads_;  // the state; and the bits that stand for being open
  std::vector<std::int8_t> truth_;  // by literal: 1, -1, or 0 while it is undecided

  // Stacks.
  std::vector<Literal> trail_;
  std::vector<int> settled_, retired_;
  std::vector<Word> saved_;
  std::vector<Factor> factors_;

  States states_;
  Products products_;
  Pulse* pulse_ = nullptr;
  std::size_t steps_ = 0, until_ = 0, memory_ = 0;
  int sides_done_ = 0;
  bool stopped_ = false;
  double share_done_ = 0;
};

}  // namespace rbd
