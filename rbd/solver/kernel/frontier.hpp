// The state of a sweep: all that the decided part of a core can still mean for the rest.
#pragma once

#include <algorithm>
#include <bitset>
#include <memory>

#include "schedule.hpp"
#include "terminals.hpp"

namespace rbd {

enum Fate : std::uint8_t { kOpen, kFails, kWorks };

constexpr std::size_t kBatch = 256;

// Up to kBatch states, taken through one stage with one outcome of its block.
struct Batch {
  std::size_t size;
  bool works;
  const Word* memory;  // each state's remembered outcomes
  const Word* before;  // state i starts at before[i * before_stride]
  std::size_t before_stride;
  Word* after;
  std::size_t after_stride;
  Fate* fate;

  // Calls act(i) for each state in which the guarded place works.
  template <class Act>
  void where(const Guard& guard, Act act) const {
    const std::size_t count = size;
    if (guard.kind == Guard::kRemembered) {
      for (std::size_t i = 0; i < count; ++i) {
        if (memory[i] & guard.bit) act(i);
      }
    } else if (guard.kind == Guard::kAlways || works) {
      for (std::size_t i = 0; i < count; ++i) act(i);
    }
  }
};

// Invariants: the state before the first stage is all zeros; states that are equal as words have
// equal futures; no state is open after the last stage.
class Frontier {
 public:
  virtual ~Frontier() = default;
  // The words in a state once `done` stages are through.
  virtual std::size_t words(std::size_t done) const = 0;
  virtual void advance(std::size_t stage, const Batch& batch) = 0;

  double work = 0;  // a rough guess at the number of states over all stages
};

// What a frontier holds, counted in order to guess at its number of states.
struct Width {
  int exits = 0;    // vertices with links out still to be laid; all vertices, if undirected
  int entries = 0;  // vertices with links in still to be laid
  int deep = 0;     // entries that already lead somewhere
  int memory = 0;   // remembered outcomes
  int implied = 0;  // exits that others can stand in for

  double log2_states(bool directed) const {
    return memory +
           (directed ? exits - 0.2 * implied + entries + std::min(exits, deep) : 1.7 * exits);
  }
};

inline int count_bits(Word word) { return static_cast<int>(std::bitset<64>(word).count()); }

std::unique_ptr<Frontier> undirected_frontier(const Network& core, const Schedule& stages);
std::unique_ptr<Frontier> directed_frontier(const Core& core, const Schedule& stages);

}  // namespace rbd
