// The frontier of an undirected core: which of its vertices are joined.
//
// Each frontier vertex has a slot, and each slot a label. Vertices with equal labels are joined.
// A group that holds no terminal is labelled after its lowest slot, so each partition has one
// spelling, and joining or leaving takes a few operations on whole words.
#include <array>
#include <cmath>

#include "frontier.hpp"

#ifdef _MSC_VER
#include <intrin.h>
#endif

namespace rbd {
namespace {

// Where groups join, the lower label wins.
constexpr Word kAbsent = 0;  // an empty slot or a failed vertex
constexpr Word kSource = 1;
constexpr Word kSink = 2;
constexpr Word kFirstGroup = 3;
constexpr int kMostSlots = 60;

struct Step {
  enum Kind { kEnter, kJoin, kLeave } kind;
  int slot;
  int other;  // kEnter: the label; kJoin: the other slot
  Guard guard;
};

using Program = std::vector<std::vector<Step>>;

int lowest_bit(Word word) {
#ifdef _MSC_VER
  unsigned long index;
  _BitScanForward64(&index, word);
  return static_cast<int>(index);
#else
  return __builtin_ctzll(word);
#endif
}

template <int Bits, int Words>
struct Labels {
  static constexpr int kPerWord = 64 / Bits;
  static constexpr Word kMask = (Word{1} << Bits) - 1;
  static constexpr int kSlots = std::min<int>(kPerWord * Words, kMask + 1 - kFirstGroup);
  static constexpr Word kOnes = (~Word{0} >> (64 - kPerWord * Bits)) / kMask;  // 1 in each slot

  std::array<Word, Words> words;

  static int word_of(int slot) { return Words == 1 ? 0 : slot / kPerWord; }
  static int shift_of(int slot) { return slot % kPerWord * Bits; }

  Word get(int slot) const { return words[word_of(slot)] >> shift_of(slot) & kMask; }
  void flip(int slot, Word label) { words[word_of(slot)] ^= label << shift_of(slot); }

  // 1 in each slot of word `w` that holds the label.
  Word holding(int w, Word label) const {
    constexpr Word low = kOnes * (kMask >> 1);
    const Word difference = words[w] ^ (kOnes * label);
    return ~(((difference & low) + low) | difference) >> (Bits - 1) & kOnes;
  }

  void relabel(Word from, Word to) {
    for (int w = 0; w < Words; ++w) words[w] ^= holding(w, from) * (from ^ to);
  }

  // The lowest slot with the label, or -1.
  int find(Word label) const {
    for (int w = 0; w < Words; ++w) {
      if (const Word found = holding(w, label)) return w * kPerWord + lowest_bit(found) / Bits;
    }
    return -1;
  }

  Fate join(int a, int b) {
    const Word low = std::min(get(a), get(b)), high = std::max(get(a), get(b));
    relabel(high, low == kAbsent ? high : low);
    return low == kSource && high == kSink ? kWorks : kOpen;
  }

  Fate leave(int slot) {
    const Word label = get(slot);
    flip(slot, label);
    const int heir = find(label);
    if (heir < 0) return label == kSource || label == kSink ? kFails : kOpen;
    relabel(label, label < kFirstGroup ? label : kFirstGroup + heir);
    return kOpen;
  }
};

template <class State>
class Undirected final : public Frontier {
 public:
  explicit Undirected(Program program) : program_(std::move(program)) {}

  std::size_t words(std::size_t) const override { return kWords; }

  void advance(std::size_t stage, const Batch& batch) override {
    std::array<State, kBatch> states;
    std::array<Fate, kBatch> fate{};
    const auto seal = [&](std::size_t i, Fate now) { fate[i] = fate[i] ? fate[i] : now; };
    batch.where({}, [&](std::size_t i) {
      std::copy_n(batch.before + i * batch.before_stride, kWords, states[i].words.begin());
    });
    for (const Step& step : program_[stage]) {
      const int slot = step.slot, other = step.other;
      switch (step.kind) {
        case Step::kEnter:
          batch.where(step.guard, [&](std::size_t i) { states[i].flip(slot, other); });
          break;
        case Step::kJoin:
          batch.where(step.guard, [&](std::size_t i) { seal(i, states[i].join(slot, other)); });
          break;
        case Step::kLeave:
          batch.where({}, [&](std::size_t i) { seal(i, states[i].leave(slot)); });
          break;
      }
    }
    batch.where({}, [&](std::size_t i) {
      std::copy_n(states[i].words.begin(), kWords, batch.after + i * batch.after_stride);
    });
    std::copy_n(fate.begin(), batch.size, batch.fate);
  }

 private:
  static constexpr std::size_t kWords = sizeof(State) / sizeof(Word);
  Program program_;
};

// The frontier with the smallest state that has `slots` slots.
template <class State, class... Larger>
std::unique_ptr<Frontier> smallest(int slots, Program program) {
  if constexpr (sizeof...(Larger) > 0) {
    if (slots > State::kSlots) return smallest<Larger...>(slots, std::move(program));
  } else {
    static_assert(State::kSlots == kMostSlots);
  }
  return std::make_unique<Undirected<State>>(std::move(program));
}

}  // namespace

std::unique_ptr<Frontier> undirected_frontier(const Core& core, const Schedule& stages) {
  std::vector<int> unlaid(core.vertices.size()), slot(core.vertices.size());
  for (const Link& link : core.links) {
    ++unlaid[link.tail];
    ++unlaid[link.head];
  }
  Slots slots(kMostSlots);
  Program program;
  int widest = 0, terminals = 0;
  double work = 0;
  for (const Stage& stage : stages) {
    std::vector<Step>& steps = program.emplace_back();
    for (const Event& event : stage.events) {
      if (event.kind == Event::kVertex) {
        const int v = event.index;
        slot[v] = slots.take();
        widest = std::max(widest, slot[v] + 1);
        const Word label = v == core.source ? kSource
                           : v == core.sink ? kSink
                                            : kFirstGroup + slot[v];
        terminals += label < kFirstGroup;
        steps.push_back({Step::kEnter, slot[v], static_cast<int>(label), event.guard});
        continue;
      }
      const Link& link = core.links[event.index];
      steps.push_back({Step::kJoin, slot[link.tail], slot[link.head], event.guard});
      for (int v : {link.tail, link.head}) {
        if (--unlaid[v] > 0) continue;
        steps.push_back({Step::kLeave, slot[v], 0, {}});
        slots.release(slot[v]);
      }
    }
    const Width width{count_bits(slots.used()), 0, 0, count_bits(stage.remembered)};
    work += std::exp2(width.log2_states(false)) * (terminals == 2 ? 3 : 1);
  }
  auto frontier = smallest<Labels<4, 1>, Labels<5, 2>, Labels<6, 6>>(widest, std::move(program));
  frontier->work = work;
  return frontier;
}

}  // namespace rbd
