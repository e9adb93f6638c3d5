// A narrow tree decomposition of some gates, found by annealing.
//
// The gates are the leaves of a binary tree. A branch's border is the signals that it shares with
// the rest, and a search that has decided those can solve the branch by itself. Rotations of the
// tree are tried at random, with a fixed seed, and kept mostly where they make borders smaller.
#pragma once

#include "gates.hpp"

namespace rbd {

class Separation {
 public:
  Separation(const Gates& logic, Word seed, Pulse& pulse);

  // Anneals, trying each rotation so many times.
  void improve(int sweeps, Pulse& pulse);

  // A guess at the work of a search, as a power of 2.
  double log_work() const;

  // All signals, with those that separate the most first.
  std::vector<int> order() const;

 private:
  struct Branch {
    int children[2] = {-1, -1};
    int meeting = 0;  // signals in the borders of its two children
    std::vector<int> border;
  };

  bool is_leaf(int branch) const { return branches_[branch].children[0] < 0; }
  void join_greedily(Pulse& pulse);
  void rotate(int top, double coldness);
  Word random();

  const Gates& logic_;
  std::vector<int> uses_;         // by signal: the gates that it is, or is an input of
  std::vector<Branch> branches_;  // the last is the root
  std::vector<Word> marks_;
  std::vector<int> scratch_;
  Word stamp_ = 0, state_;
};

}  // namespace rbd
