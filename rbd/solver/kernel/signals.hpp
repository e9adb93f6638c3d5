// A structure function that follows the blocks one change at a time, at any size.
#pragma once

#include "core.hpp"

namespace rbd {

// A line is twice the number of a signal, plus 1 for its negation. Signal 0 is never true, the
// next are the blocks, and then come the gates, each after its inputs.
using Line = int;

struct Wiring {
  struct Gate {
    int need;
    std::vector<Line> inputs;
  };
  struct Joint {
    Line works;
    int need;
  };
  struct Wire {
    int tail, head;
    Line works;
  };
  int blocks;
  std::vector<Gate> gates;
  // The system is up while joint 1 is live. Joint 0 always is; another if it works, and has `need`
  // wires that work from live joints.
  std::vector<Joint> joints;
  std::vector<Wire> wires;
};

class Signals {
 public:
  explicit Signals(const Wiring& wiring);

  void reset();  // to every block up
  void set(int block, bool up);
  bool holds(Line line) const { return now_.values[line >> 1] != (line & 1); }
  bool system_up();

 private:
  void changed(int signal);
  void search();

  struct State {
    std::vector<char> values;
    std::vector<int> counts;    // of each gate's inputs that hold
    std::vector<char> witness;  // the signals on one way from joint 0 to joint 1
    bool up = false, stale = true;
  };
  const Wiring& wiring_;
  std::vector<std::vector<Line>> readers_;  // of each signal: twice the gate, plus 1 if negated
  std::vector<std::vector<int>> leaving_, entering_;
  std::vector<char> wired_;
  State now_, fresh_;
  std::vector<int> pending_, votes_, reached_;
  std::vector<char> used_, needed_;
};

}  // namespace rbd
