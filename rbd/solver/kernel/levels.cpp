#include "levels.hpp"

#include <array>

namespace rbd {

Levels::Levels(Plan& plan) : plan_(plan), states_(stride(0)) {}

std::size_t Levels::stride(std::size_t done) const {
  return plan_.frontier->words(done) + (done > 0 && plan_.stages[done - 1].remembered);
}

template <std::size_t Words>
void Levels::expand(std::size_t first, std::size_t count, Level& level) {
  const Stage& stage = plan_.stages[done_];
  const std::size_t from = stride(done_), to = stride(done_ + 1);
  const Word* before = &states_[first * from];
  std::array<Word, kBatch> memory{};
  if (from > plan_.frontier->words(done_)) {
    for (std::size_t i = 0; i < count; ++i) memory[i] = before[(i + 1) * from - 1];
  }
  std::array<Fate, kBatch> fate;
  std::array<std::size_t, kBatch> cell;
  Word* after = after_.data();
  table_.reserve(2 * count);
  for (const bool works : {false, true}) {
    plan_.frontier->advance(done_,
                            {count, works, memory.data(), before, from, after, to, fate.data()});
    if (stage.remembered) {
      for (std::size_t i = 0; i < count; ++i) {
        after[(i + 1) * to - 1] = (memory[i] | (works ? stage.remember : 0)) & stage.remembered;
      }
    }
    for (std::size_t i = 0; i < count; ++i) cell[i] = table_.locate<Words>(after + i * to);
    Target* targets = &level.targets[2 * first + works];
    for (std::size_t i = 0; i < count; ++i) {
      targets[2 * i] = fate[i] == kOpen    ? kEnds + table_.insert<Words>(after + i * to, cell[i])
                       : fate[i] == kWorks ? kWorking
                                           : kFailed;
    }
  }
}

Level Levels::next(std::size_t memory, std::size_t extra, Pulse& pulse) {
  const std::size_t states = states_.size() / stride(done_), words = stride(done_ + 1);
  // Two levels of keys, one of them being copied as it grows; the cells; the targets.
  const std::size_t bytes_per_state = 3 * words * sizeof(Word) + 24 + 2 * sizeof(Target) + extra;
  const std::size_t most = std::min<std::size_t>(memory / bytes_per_state, 1u << 30);
  Level level{plan_.stages[done_].block, std::vector<Target>(2 * states), 0};
  after_.resize(kBatch * words);
  table_.reset(words, states + states / 2);
  for (std::size_t first = 0; first < states; first += kBatch) {
    const std::size_t count = std::min(kBatch, states - first);
    if (words == 1) {
      expand<1>(first, count, level);
    } else if (words == 2) {
      expand<2>(first, count, level);
    } else {
      expand<0>(first, count, level);
    }
    if (table_.size() > most) throw NoRoom("the states do not fit in memory");
    pulse.count(count * words, share_done());
  }
  level.next_states = table_.size();
  table_.swap_keys(states_);
  ++done_;
  return level;
}

void Levels::keep(const std::vector<bool>& kept, Level& newest) {
  const std::size_t words = stride(done_);
  std::vector<Target> moved(kept.size(), kUndecided);
  std::size_t size = 0;
  for (std::size_t i = 0; i < kept.size(); ++i) {
    if (!kept[i]) continue;
    for (std::size_t w = 0; w < words; ++w) states_[size * words + w] = states_[i * words + w];
    moved[i] = kEnds + static_cast<Target>(size++);
  }
  states_.resize(size * words);
  newest.next_states = size;
  for (Target& target : newest.targets) {
    if (target >= kEnds) target = moved[target - kEnds];
  }
}

}  // namespace rbd
