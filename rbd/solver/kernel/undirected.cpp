// The frontier of an undirected core: which of its vertices are joined.
//
// Each frontier vertex has a slot, and each slot a label. Vertices with equal labels are joined.
// A group that holds no terminal is labelled after its lowest slot, so each partition has one
// spelling, and joining or leaving takes a few operations on whole words.
//
// Two terminals have a label each. Of more, none has, and a bit marks each group that holds any.
#include <array>
#include <cmath>
#include <cstring>

#include "bits.hpp"
#include "frontier.hpp"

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
  bool terminal = false;  // kEnter: whether it is one; kJoin: whether all have entered
};

using Program = std::vector<std::vector<Step>>;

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

  void enter(const Step& step) { flip(step.slot, step.other); }

  Fate join(const Step& step) {
    const int a = step.slot, b = step.other;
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

// The state for more than two terminals, where a word beside the labels holds the marks.
template <class Groups>
struct Marked {
  static constexpr int kSlots = Groups::kSlots;

  Groups groups;
  Word marks;  // bit n is for label n

  void enter(const Step& step) {
    groups.enter(step);
    marks |= Word{step.terminal} << step.other;
  }

  Fate join(const Step& step) {
    const Word a = groups.get(step.slot), b = groups.get(step.other);
    const Word low = std::min(a, b), high = std::max(a, b);
    if (low == kAbsent) return kOpen;
    move(high, low);
    return step.terminal && !(marks & (marks - 1)) ? kWorks : kOpen;
  }

  // Had a marked group held all terminals, the join that made it would have ended the state.
  Fate leave(int slot) {
    const Word label = groups.get(slot);
    if (label == kAbsent) return kOpen;
    groups.flip(slot, label);
    const int heir = groups.find(label);
    if (heir < 0) return marks >> label & 1 ? kFails : kOpen;
    move(label, kFirstGroup + heir);
    return kOpen;
  }

  void move(Word from, Word to) {
    groups.relabel(from, to);
    marks = (marks & ~(Word{1} << from)) | (marks >> from & 1) << to;
  }
};

// The state where every vertex is a terminal, so that no group needs a mark.
template <class Groups>
struct Spanning : Groups {
  Fate leave(int slot) {
    const Word label = this->get(slot);
    this->flip(slot, label);
    const int heir = this->find(label);
    if (heir < 0) return this->words == decltype(this->words){} ? kWorks : kFails;
    this->relabel(label, kFirstGroup + heir);
    return kOpen;
  }
};

template <class Groups>
using Plain = Groups;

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
      std::memcpy(&states[i], batch.before + i * batch.before_stride, sizeof(State));
    });
    for (const Step step : program_[stage]) {
      switch (step.kind) {
        case Step::kEnter:
          batch.where(step.guard, [&](std::size_t i) { states[i].enter(step); });
          break;
        case Step::kJoin:
          batch.where(step.guard, [&](std::size_t i) { seal(i, states[i].join(step)); });
          break;
        case Step::kLeave:
          batch.where({}, [&](std::size_t i) { seal(i, states[i].leave(step.slot)); });
          break;
      }
    }
    batch.where({}, [&](std::size_t i) {
      std::memcpy(batch.after + i * batch.after_stride, &states[i], sizeof(State));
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

template <template <class> class State>
std::unique_ptr<Frontier> frontier_of(int slots, Program program) {
  return smallest<State<Labels<4, 1>>, State<Labels<5, 2>>, State<Labels<6, 6>>>(
      slots, std::move(program));
}

}  // namespace

std::unique_ptr<Frontier> undirected_frontier(const Network& core, const Schedule& stages) {
  const std::vector<bool> is_terminal = core.is_terminal();
  const bool two = core.others.empty(),
             all = !two && core.terminals() == static_cast<int>(core.vertices.size());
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
        const Word label = !two || !is_terminal[v] ? kFirstGroup + slot[v]
                           : v == core.source      ? kSource
                                                   : kSink;
        terminals += is_terminal[v];
        steps.push_back(
            {Step::kEnter, slot[v], static_cast<int>(label), event.guard, is_terminal[v]});
        continue;
      }
      const Link& link = core.links[event.index];
      steps.push_back({Step::kJoin, slot[link.tail], slot[link.head], event.guard,
                       terminals == core.terminals()});
      for (int v : {link.tail, link.head}) {
        if (--unlaid[v] > 0) continue;
        steps.push_back({Step::kLeave, slot[v], 0, {}});
        slots.release(slot[v]);
      }
    }
    const Width width{count_bits(slots.used()), 0, 0, count_bits(stage.remembered)};
    work += std::exp2(width.log2_states(false)) *
            (all ? 1 : std::pow(3, std::clamp(terminals - 1, 0, 1 + width.exits / 4 * !two)));
  }
  auto frontier = (two   ? frontier_of<Plain>
                   : all ? frontier_of<Spanning>
                         : frontier_of<Marked>)(widest, std::move(program));
  frontier->work = work;
  return frontier;
}

}  // namespace rbd
