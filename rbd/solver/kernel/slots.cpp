#include "slots.hpp"

#include <atomic>
#include <numeric>

#if defined(__GNUC__) && defined(__x86_64__)
#define RBD_WIDE_VECTORS
#endif

namespace rbd {
namespace {

constexpr Target kNoSlot = ~Target{0};
constexpr std::size_t kAhead = 24;  // steps whose rows are fetched early. So many follow the last
constexpr std::size_t kRun = 1 << 14;  // steps, after which the ends are summed, as in Flow

struct alignas(64) Row {
  double lanes[kLanes];
};
struct Shares {
  Row q, p, f;
};
using Push = void (*)(const SlotProgram::Step*, const SlotProgram::Step*, const Shares&, Row*);

#ifdef __GNUC__
#define RBD_INLINE [[gnu::always_inline]] inline
template <int Bits>
struct VectorOf {
  typedef double Type __attribute__((vector_size(Bits / 8), may_alias));
};
#else
#define RBD_INLINE inline
template <int>
struct VectorOf {
  using Type = double;
};
#endif

// With `Slopes` each slot has two rows: its mass, and the derivative of that in time.
template <int Bits, bool Slopes>
RBD_INLINE void push(const SlotProgram::Step* step, const SlotProgram::Step* last,
                     const Shares& shares, Row* rows) {
  using Vector = typename VectorOf<Bits>::Type;
  constexpr std::size_t kEach = sizeof(Row) / sizeof(Vector), kSlot = (1 + Slopes) * kEach;
  Vector q[kEach], p[kEach], f[kEach];
  for (std::size_t i = 0; i < kEach; ++i) {
    q[i] = reinterpret_cast<const Vector*>(&shares.q)[i];
    p[i] = reinterpret_cast<const Vector*>(&shares.p)[i];
    f[i] = reinterpret_cast<const Vector*>(&shares.f)[i];
  }
  Vector* const all = reinterpret_cast<Vector*>(rows);
  for (; step < last; ++step) {
    const SlotProgram::Step& later = step[kAhead];
    for (Target slot : {later.from, later.failed, later.works}) {
      for (int row = 0; row <= Slopes; ++row) prefetch(all + slot * kSlot + row * kEach);
    }
    Vector *from = all + step->from * kSlot, *failed = all + step->failed * kSlot,
           *works = all + step->works * kSlot;
    for (std::size_t i = 0; i < kEach; ++i) {
      const Vector mass = from[i];
      from[i] = Vector{};
      failed[i] += mass * q[i];
      works[i] += mass * p[i];
      if constexpr (Slopes) {
        const Vector slope = from[kEach + i];
        from[kEach + i] = Vector{};
        failed[kEach + i] += slope * q[i] + mass * f[i];
        works[kEach + i] += slope * p[i] - mass * f[i];
      }
    }
  }
}

// 128 bits are SSE2 or NEON, which every such processor has.
template <bool Slopes>
void push_128(const SlotProgram::Step* a, const SlotProgram::Step* b, const Shares& x, Row* rows) {
  push<128, Slopes>(a, b, x, rows);
}

#ifdef RBD_WIDE_VECTORS
template <bool Slopes>
[[gnu::target("avx2")]] void push_256(const SlotProgram::Step* a, const SlotProgram::Step* b,
                                      const Shares& x, Row* rows) {
  push<256, Slopes>(a, b, x, rows);
}

template <bool Slopes>
[[gnu::target("avx512f")]] void push_512(const SlotProgram::Step* a, const SlotProgram::Step* b,
                                         const Shares& x, Row* rows) {
  push<512, Slopes>(a, b, x, rows);
}
#endif

std::atomic<int> most_bits = 512;

int bits_in_use() {
#ifdef RBD_WIDE_VECTORS
  if (most_bits >= 512 && __builtin_cpu_supports("avx512f")) return 512;
  if (most_bits >= 256 && __builtin_cpu_supports("avx2")) return 256;
#endif
  return 128;
}

template <bool Slopes>
Push widest_push() {
#ifdef RBD_WIDE_VECTORS
  if (bits_in_use() > 128) return bits_in_use() == 512 ? push_512<Slopes> : push_256<Slopes>;
#endif
  return push_128<Slopes>;
}

// What has reached each slot, in each lane.
class Masses {
 public:
  Masses(const std::vector<std::vector<Chance>>& inputs, bool slopes, std::size_t slots,
         const Poll& poll)
      : inputs_(inputs),
        width_(1 + slopes),
        push_(slopes ? widest_push<true>() : widest_push<false>()),
        rows_(slots * width_),
        pulse_(poll) {
    std::fill_n(rows_[kEnds * width_].lanes, kLanes, 1.0);
  }

  void pass(int block, const SlotProgram::Step* first, const SlotProgram::Step* end, double done) {
    Shares shares{};
    for (std::size_t lane = 0; lane < inputs_.size(); ++lane) {
      const auto [p, q, f] = inputs_[lane][block];
      shares.q.lanes[lane] = q, shares.p.lanes[lane] = p, shares.f.lanes[lane] = f;
    }
    for (std::size_t count; (count = std::min<std::size_t>(end - first, kRun)) > 0;
         first += count) {
      push_(first, first + count, shares, rows_.data());
      for (std::size_t i = 0; i < kEnds * width_; ++i) {
        for (std::size_t lane = 0; lane < kLanes; ++lane)
          ends_[i].lanes[lane] += rows_[i].lanes[lane];
        rows_[i] = {};
      }
      pulse_.count(count / 8 + 1, done);
    }
  }

  std::vector<Chance> results(Side side) const {
    std::vector<Chance> found;
    for (std::size_t lane = 0; lane < inputs_.size(); ++lane) {
      const auto at = [&](Target end, std::size_t row) {
        return ends_[end * width_ + row].lanes[lane];
      };
      Chance chance{at(kWorking, 0), at(kFailed, 0), 0};
      (side == Side::kLower ? chance.q : chance.p) += at(kUndecided, 0);
      if (width_ > 1) chance.f = chance.p < chance.q ? -at(kWorking, 1) : at(kFailed, 1);
      found.push_back(chance.balanced());
    }
    return found;
  }

 private:
  const std::vector<std::vector<Chance>>& inputs_;
  std::size_t width_;
  Push push_;
  LargeVector<Row> rows_;
  Row ends_[2 * kEnds]{};
  Pulse pulse_;
};

}  // namespace

int limit_vectors(int bits) {
  most_bits = bits;
  return bits_in_use();
}

// The outcomes are hard to foresee, so there is no branch in this.
template <class StepOf>
void SlotProgram::add_run(int block, std::size_t count, std::vector<Target>& slots,
                          StepOf step_of) {
  const std::size_t first = steps_.size();
  steps_.resize(first + count);
  std::size_t top = free_.size() - 1;
  free_.resize(free_.size() + count);
  Target size = size_, *const free = free_.data(), *const slot = slots.data();
  const auto slot_of = [&](Target target) {
    const bool fresh = slot[target] == kNoSlot, reused = fresh & (top > 0);
    const Target spare = top > 0 ? free[top] : size;
    top -= reused, size += fresh & !reused;
    return slot[target] = fresh ? spare : slot[target];
  };
  for (std::size_t i = 0; i < count; ++i) {
    const Step step = step_of(i);
    free[++top] = step.from;
    const Target if_failed = slot_of(step.failed);
    steps_[first + i] = {step.from, if_failed, slot_of(step.works)};
  }
  free_.resize(top + 1);
  size_ = size;
  runs_.push_back({block, steps_.size()});
}

void SlotProgram::add(const Level& level, std::vector<Target>& here, std::vector<Target>& next) {
  next.assign(kEnds + level.next_states, kNoSlot);
  std::iota(next.begin(), next.begin() + kEnds, 0);
  add_run(level.block, level.states(), next, [&](std::size_t state) {
    return Step{here[kEnds + state], level.targets[2 * state], level.targets[2 * state + 1]};
  });
  here.swap(next);
}

SlotProgram::SlotProgram(const std::vector<Level>& levels, Pulse& pulse) {
  const auto with = [](std::size_t sum, const Level& level) { return sum + level.states(); };
  steps_.reserve(std::accumulate(levels.begin(), levels.end(), kAhead, with));
  std::vector<Target> here(kEnds + 1, kEnds), next;
  for (const Level& level : levels) add(level, here, next), pulse.count(level.states(), 0);
  steps_.resize(steps_.size() + kAhead);
}

// Block by block. Its root must be an entry.
SlotProgram::SlotProgram(const Decisions& diagram, Pulse& pulse) {
  std::vector<std::vector<Target>> by_block(diagram.blocks());
  for (Target i = static_cast<Target>(diagram.entries.size()); i-- > 0;)
    by_block[diagram.entries[i].block].push_back(i);
  std::vector<Target> slots(kEnds + diagram.entries.size(), kNoSlot);
  std::iota(slots.begin(), slots.begin() + kEnds, 0);
  slots[diagram.root] = kEnds;
  steps_.reserve(diagram.entries.size() + kAhead);
  for (int block : diagram.order) {
    std::vector<Target>& own = by_block[block];
    const auto unreached = [&](Target i) { return slots[kEnds + i] == kNoSlot; };
    own.erase(std::remove_if(own.begin(), own.end(), unreached), own.end());
    add_run(block, own.size(), slots, [&](std::size_t i) {
      const Decisions::Entry& entry = diagram.entries[own[i]];
      return Step{slots[kEnds + own[i]], entry.failed, entry.works};
    });
    pulse.count(by_block[block].size(), 0);
  }
  steps_.resize(steps_.size() + kAhead);
}

std::vector<Chance> SlotProgram::evaluate(const std::vector<std::vector<Chance>>& inputs,
                                          bool slopes, Side side, const Poll& poll) const {
  Masses masses(inputs, slopes, size_, poll);
  std::size_t first = 0;
  for (const Run& run : runs_) {
    masses.pass(run.block, &steps_[first], &steps_[run.end],
                static_cast<double>(first) / steps_.size());
    first = run.end;
  }
  return masses.results(side);
}

std::vector<Chance> SlotProgram::in_passing(const std::vector<Level>& levels,
                                            const std::vector<std::vector<Chance>>& inputs,
                                            bool slopes, Side side, const Poll& poll) {
  std::size_t most = kEnds + 1;
  for (const Level& level : levels)
    most = std::max(most, kEnds + level.states() + level.next_states);
  Masses masses(inputs, slopes, most, poll);
  SlotProgram program;
  std::vector<Target> here(kEnds + 1, kEnds), next;
  for (const Level& level : levels) {
    program.steps_.clear();
    program.add(level, here, next);
    const std::size_t end = program.steps_.size();
    program.steps_.resize(end + kAhead, Step{});
    masses.pass(level.block, &program.steps_[0], &program.steps_[end],
                static_cast<double>(&level - &levels[0]) / levels.size());
  }
  return masses.results(side);
}

}  // namespace rbd
