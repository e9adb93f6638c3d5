// What the kernel is given, and the types that all its parts share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <vector>

namespace rbd {

using Word = std::uint64_t;

// In place of a block: a wire or a junction, which always works.
constexpr int kPerfect = -1;

struct Vertex {
  int block;
  int need;  // live inputs that it needs; above 1 it is a voter
};

struct Link {
  int tail, head, block;
  bool two_way;
};

// The part of a diagram that convolution could not reduce.
// Invariants: the terminals are distinct, perfect and no voters; no link is a loop; every vertex
// can be reached from the source; each of the blocks 0 .. blocks-1 stands in at least one place.
struct Core {
  std::vector<Vertex> vertices;
  std::vector<Link> links;
  int source, sink, blocks;
  bool directed;  // if not, every link conducts both ways and there is no voter
};

// Called now and then with the share of the work done. It throws to stop the work.
using Poll = std::function<void(double)>;

// Calls a Poll once for each so many steps, so that short work never pays for it.
class Pulse {
 public:
  explicit Pulse(const Poll& poll) : poll_(poll) {}

  void count(std::size_t steps, double done) {
    steps_ += steps;
    if (steps_ < kStepsPerPoll) return;
    steps_ = 0;
    poll_(done);
  }

 private:
  static constexpr std::size_t kStepsPerPoll = 1 << 18;
  const Poll& poll_;
  std::size_t steps_ = 0;
};

// The work does not fit in the memory allowed, or the frontier is wider than a state can hold.
struct NoRoom : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace rbd
