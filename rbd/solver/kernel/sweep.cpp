#include "sweep.hpp"

#include <cstring>

#include "slots.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace rbd {
namespace {

constexpr std::size_t kMostInSlots = 64 << 20;  // bytes of levels whose program is kept

std::vector<Word> bits_of(const std::vector<Chance>& inputs) {
  std::vector<Word> bits(inputs.size() * sizeof(Chance) / sizeof(Word));
  std::memcpy(bits.data(), inputs.data(), inputs.size() * sizeof(Chance));
  return bits;
}

// glibc keeps what is freed in small pieces, which would count against the memory allowed.
void give_back_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace

Sweep::Sweep(const Network& core, std::size_t memory, double rival, const Poll& poll)
    : Sweep(std::make_shared<Plan>(plan(core, rival, poll)), core.blocks, memory) {}

void Sweep::append(Level level) {
  bytes_ += level.targets.size() * sizeof(Target);
  widest_ = std::max(widest_, level.next_states);
  levels_.push_back(std::move(level));
}

void Sweep::clear() {
  levels_.clear();
  unfinished_.reset();
  bytes_ = 0;
  give_back_memory();
}

bool Sweep::record(const Poll& poll) {
  Pulse pulse(poll);
  auto levels = std::make_unique<Levels>(*plan_);
  while (!levels->finished()) {
    if (bytes_ > memory_ / 2) {
      unfinished_ = std::move(levels);
      return false;
    }
    // Room is left for the mass that will flow through.
    append(levels->next(memory_ - bytes_, 3 * sizeof(double), pulse));
  }
  return recorded_ = true;
}

std::shared_ptr<Sweep> Sweep::truncated(std::size_t most, std::vector<Chance> guide,
                                        const Poll& poll) {
  std::shared_ptr<Sweep> part(new Sweep(plan_, blocks_, memory_));
  Pulse pulse(poll);
  Levels levels(*plan_);
  Flow flow({std::move(guide)}, false);
  while (!levels.finished()) {
    if (part->bytes_ > memory_ / 2) throw NoRoom("the levels do not fit in memory");
    Level level = levels.next(memory_ - part->bytes_, flow.bytes_per_state(), pulse);
    flow.pass(level, pulse, levels.share_done());
    if (level.next_states > most) {
      levels.keep(flow.keep_likeliest(most), level);
      part->exact_ = false;
    }
    part->append(std::move(level));
  }
  part->recorded_ = true;
  return part;
}

void Sweep::stream(Flow& flow, Pulse& pulse) {
  std::unique_ptr<Levels> levels = std::move(unfinished_);
  std::vector<Level> head = std::move(levels_);
  clear();
  if (!levels) levels = std::make_unique<Levels>(*plan_);
  for (Level& level : head) {
    flow.pass(level, pulse, levels->share_done());
    level = {};
  }
  give_back_memory();
  while (!levels->finished()) {
    const Level level = levels->next(memory_, flow.bytes_per_state(), pulse);
    widest_ = std::max(widest_, level.next_states);
    flow.pass(level, pulse, levels->share_done());
  }
}

std::vector<Chance> Sweep::evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes,
                                    Side side, const Poll& poll) {
  Pulse pulse(poll);
  if (recorded_ && inputs.size() == kLanes && bytes_ + 512 * widest_ < memory_) {
    if (bytes_ > std::min(kMostInSlots, memory_ / 8))
      return SlotProgram::in_passing(levels_, inputs, slopes, side, poll);
    return slots_.of(levels_, pulse).evaluate(inputs, slopes, side, poll);
  }
  std::unique_lock lock(changing_, std::defer_lock);
  if (!recorded_) lock.lock();
  std::vector<Chance> results(inputs.size());
  std::vector<std::size_t> wanted;
  for (std::size_t lane = 0; lane < inputs.size(); ++lane) {
    const auto known = recorded_ ? known_.end() : known_.find(bits_of(inputs[lane]));
    if (known == known_.end()) {
      wanted.push_back(lane);
    } else {
      results[lane] = known->second;
    }
  }
  for (std::size_t first = 0, lanes = 0; first < wanted.size(); first += lanes) {
    const std::size_t bytes_per_lane = widest_ * sizeof(double) * (slopes ? 6 : 3);
    lanes = std::clamp<std::size_t>(memory_ / 4 / bytes_per_lane, 1, Flow::kMostLanes);
    lanes = std::min(recorded_ ? 1 : lanes, wanted.size() - first);  // wide rows leave the cache
    std::vector<std::vector<Chance>> cases;
    for (std::size_t i = 0; i < lanes; ++i) cases.push_back(inputs[wanted[first + i]]);
    Flow flow(std::move(cases), slopes);
    if (recorded_) {
      for (std::size_t i = 0; i < levels_.size(); ++i) {
        flow.pass(levels_[i], pulse, static_cast<double>(i) / levels_.size());
      }
    } else {
      stream(flow, pulse);
    }
    for (std::size_t i = 0; i < lanes; ++i) {
      const std::size_t lane = wanted[first + i];
      results[lane] = flow.result(i, side);
      if (!recorded_) known_[bits_of(inputs[lane])] = results[lane];
    }
  }
  return results;
}

const Decisions& Sweep::decisions(std::size_t most, const Poll& poll) {
  const std::lock_guard lock(changing_);
  if (decisions_) return decisions_->decisions(most, poll);
  if (!recorded_ || !exact_) throw NoRoom("the levels were not kept");
  auto decisions = std::make_unique<Decisions>();
  std::vector<Decisions::Entry>& entries = decisions->entries;
  std::vector<Target> below, here;
  Table table;
  Pulse pulse(poll);
  const auto entry_of = [&](Target target) {
    return target < kEnds ? target : below[target - kEnds];
  };
  for (auto level = levels_.rbegin(); level != levels_.rend(); ++level) {
    const Target first = kEnds + static_cast<Target>(entries.size());
    table.reset(1, level->states());
    table.reserve(level->states());
    here.resize(level->states());
    for (std::size_t state = 0; state < here.size(); ++state) {
      const Target failed = entry_of(level->targets[2 * state]);
      const Target works = entry_of(level->targets[2 * state + 1]);
      const Word key = Word{works} << 32 | failed;
      here[state] = works == failed ? works : first + table.insert(&key, table.locate(&key));
      if (here[state] < kEnds + entries.size()) continue;
      entries.push_back({static_cast<Target>(level->block), works, failed});
      if (entries.size() > most) throw NoRoom("too many branches");
    }
    pulse.count(here.size(), static_cast<double>(level - levels_.rbegin()) / levels_.size());
    below.swap(here);
  }
  decisions->root = below[0];
  for (const Level& level : levels_) decisions->order.push_back(level.block);
  return *(decisions_ = std::move(decisions));
}

}  // namespace rbd
