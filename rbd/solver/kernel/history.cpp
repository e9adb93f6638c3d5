#include "history.hpp"

#include <algorithm>
#include <cmath>

namespace rbd {

History::History(const Plant& plant, const Draw& draw)
    : plant_(plant), draw_(draw), signals_(plant.wiring), buffers_(plant.streams) {
  for (const Group& group : plant.groups) {
    const int number = static_cast<int>(blocks_.size());
    blocks_.push_back({static_cast<int>(units_.size()), 0, 0, 0, true, false, true, 0});
    units_.insert(units_.end(), group.units, {number, kRunning, 0, 0, 0, 0});
  }
  queues_.resize(plant.crews.size());
}

double History::drawn(int stream) {
  Buffer& buffer = buffers_[stream];
  if (buffer.next == buffer.values.size()) {
    // As many as the histories to come will need, going by those so far.
    const double needed = done_ > 0 ? 1.05 * buffer.drawn * (1 - done_) / done_ : buffer.drawn;
    const auto count = static_cast<std::size_t>(std::clamp(needed, 256.0, 8192.0));
    buffer = {draw_(stream, count), 0, buffer.drawn + count};
  }
  return buffer.values[buffer.next++];
}

double History::drawn(const Duration& duration) {
  return duration.stream == kNone ? kNever : drawn(duration.stream) * duration.scale;
}

bool History::happens(double chance) {
  return chance >= 1 || (chance > 0 && drawn(kUniform) < chance);
}

void History::plan(Kind kind, double after, int subject, std::uint64_t stamp) {
  if (after == kNever || now_ + after > horizon_) return;
  const bool ages =
      plant_.stop_when_down && (kind == Agenda::kFailed || kind == Agenda::kSwitchFailed);
  Agenda& agenda = ages ? ageing_ : others_;
  agenda.add({(ages ? age() : now_) + after, kind, subject, stamp});
  if (agenda.size() > 64 + 8 * (units_.size() + blocks_.size() + plant_.faults.size())) {
    agenda.drop_if([&](const Event& event) { return is_void(event); });
  }
}

bool History::is_void(const Event& event) const {
  switch (event.kind) {
    case Agenda::kFailed:
      return event.subject >= 0 && event.stamp != units_[event.subject].stamp;
    case Agenda::kOverrun:
      return event.stamp != blocks_[event.subject].stamp;
    case Agenda::kSystemOverrun:
      return event.stamp != stamp_;
    case Agenda::kMended:
    case Agenda::kSwitchFailed:
    case Agenda::kJump:
      break;
  }
  return false;
}

void History::start(double horizon, double done) {
  done_ = done;
  horizon_ = horizon;
  now_ = stopped_ = 0;
  sound_ = up_ = true;
  next_ = nullptr;
  ageing_.clear();
  others_.clear();
  signals_.reset();
  for (Queue& queue : queues_) queue.busy = 0, queue.waiting.clear();
  for (std::size_t g = 0; g < blocks_.size(); ++g) begin(static_cast<int>(g));
  for (std::size_t f = 0; f < plant_.faults.size(); ++f) await(static_cast<int>(f));
  while (next_time() == 0 && next_->first()->kind == Agenda::kFailed) apply(next_->take());
  settle();
}

void History::begin(int g) {
  const Group& group = plant_.groups[g];
  Block& block = blocks_[g];
  block = {block.first_unit, group.running, 0, 0, true, group.waits_while != 0, true, block.stamp};
  if (!group.states.empty()) {
    block.state = static_cast<int>(group.states.size()) - 1;
    return jump(g);
  }
  if (block.asleep) {
    roused_.push_back({-group.rank, g});
    std::push_heap(roused_.begin(), roused_.end());
  }
  renew_switch(g);
  const int first = block.first_unit;
  for (int u = 0; u < group.units; ++u) renew(first + u, u < group.running ? kRunning : kWaiting);
  if (group.dead == 0 && group.prone == 1) return;
  // Spares are looked at first, so that none that is dead is switched in.
  for (int u = group.units; u-- > 0;) {
    if (!happens(group.prone)) {
      units_[first + u].left = kNever;
      pace(first + u);
    } else if (happens(group.dead)) {
      fail(first + u);
    }
  }
}

void History::renew(int u, Mode mode) {
  Unit& unit = units_[u];
  unit.mode = mode;
  unit.left = drawn(plant_.groups[unit.group].life);
  unit.pace = 0;
  pace(u);
}

// Plans the unit's failure anew, at the pace that its mode and its load now give it.
void History::pace(int u) {
  Unit& unit = units_[u];
  const Group& group = plant_.groups[unit.group];
  const Block& block = blocks_[unit.group];
  if (unit.pace > 0) unit.left = std::max(unit.left - unit.pace * (age() - unit.since), 0.0);
  unit.since = age();
  double after = kNever;
  if (unit.mode == kWaiting || block.asleep) {
    unit.pace = group.waiting_pace;
    if (group.dormant_rate > 0) after = drawn(kExponential) / group.dormant_rate;
  } else {
    const std::size_t step = std::min<std::size_t>(block.broken, group.load_factors.size());
    unit.pace = step ? group.load_factors[step - 1] : 1;
    for (const auto& [other, factor] : group.loaded_by) {
      if (!signals_.holds(other)) unit.pace *= factor;
    }
  }
  if (unit.pace > 0) after = std::min(after, unit.left / unit.pace);
  plan(Agenda::kFailed, after, u, ++unit.stamp);
}

void History::pace_all(int g) {
  for (int u = blocks_[g].first_unit; u < blocks_[g].first_unit + plant_.groups[g].units; ++u) {
    if (units_[u].mode != kBroken) pace(u);
  }
}

void History::renew_switch(int g) {
  blocks_[g].switch_ok = true;
  const double rate = plant_.groups[g].switch_rate;
  if (rate > 0) plan(Agenda::kSwitchFailed, drawn(kExponential) / rate, g, 0);
}

void History::fail(int u) {
  Unit& unit = units_[u];
  const Group& group = plant_.groups[unit.group];
  Block& block = blocks_[unit.group];
  const bool ran = unit.mode == kRunning;
  unit.mode = kBroken;
  ++unit.stamp;
  ++block.broken;
  block.working -= ran;
  if (group.repair.stream != kNone) {
    if (group.queue == kNone || queues_[group.queue].busy < plant_.crews[group.queue]) {
      begin_repair(u);
    } else {
      queues_[group.queue].waiting.push_back(u);
    }
  }
  if (ran && block.working + block.broken < group.units) change_over(unit.group);
  if (!group.load_factors.empty()) pace_all(unit.group);
  report(unit.group, block.working >= group.need);
}

// On the agenda, a fault is a failure whose subject is the complement of its number.
void History::await(int f) { plan(Agenda::kFailed, drawn(plant_.faults[f].wait), ~f, 0); }

void History::strike(int f) {
  for (const Fault::Hit& hit : plant_.faults[f].hits) {
    const int u = blocks_[hit.group].first_unit;
    if (units_[u].mode == kBroken) continue;
    fail(u);
    double wait = hit.tests.empty() ? 0 : kNever;
    for (const auto& [first, interval] : hit.tests)
      wait = std::min(wait, until_test(first, interval));
    plan(Agenda::kMended, wait + drawn(hit.repair), u, 0);
  }
  await(f);
}

// Until just after the test: at its very moment a failure is not yet mended.
double History::until_test(double first, double interval) const {
  const double tests = std::max(std::ceil((now_ - first) / interval), 0.0);
  return std::max((first + tests * interval) * (1 + 1e-14) - now_, 0.0);
}

void History::change_over(int g) {
  Block& block = blocks_[g];
  if (!block.switch_ok || !happens(plant_.groups[g].switch_p)) return;
  int u = block.first_unit;
  while (units_[u].mode != kWaiting) ++u;
  units_[u].mode = kRunning;
  ++block.working;
  pace(u);
}

void History::begin_repair(int u) {
  const Group& group = plant_.groups[units_[u].group];
  if (group.queue != kNone) ++queues_[group.queue].busy;
  const double wait =
      group.test_interval > 0 ? until_test(group.first_test, group.test_interval) : 0;
  plan(Agenda::kMended, wait + drawn(group.repair), u, 0);
}

void History::mend(int u) {
  const int g = units_[u].group;
  const Group& group = plant_.groups[g];
  Block& block = blocks_[g];
  if (group.queue != kNone) {
    Queue& queue = queues_[group.queue];
    --queue.busy;
    if (!queue.waiting.empty()) {
      begin_repair(queue.waiting.front());
      queue.waiting.pop_front();
    }
  }
  const bool runs = block.working < group.running;
  --block.broken;
  block.working += runs;
  renew(u, runs ? kRunning : kWaiting);
  if (runs && block.working == group.need && !block.switch_ok) renew_switch(g);
  if (!group.load_factors.empty()) pace_all(g);
  report(g, block.working >= group.need);
}

void History::jump(int g) {
  const std::vector<Group::State>& states = plant_.groups[g].states;
  const Group::State& from = states[blocks_[g].state];
  const auto chosen = std::upper_bound(from.rates.begin(), from.rates.end() - 1,
                                       drawn(kUniform) * from.rates.back());
  const Group::State& to = states[blocks_[g].state = from.heads[chosen - from.rates.begin()]];
  if (!to.rates.empty()) plan(Agenda::kJump, drawn(kExponential) / to.rates.back(), g, 0);
  report(g, to.up);
}

void History::report(int g, bool sound) {
  Block& block = blocks_[g];
  if (block.sound == sound) return;
  block.sound = sound;
  ++block.stamp;
  if (sound || plant_.groups[g].reserve == 0) return show(g, sound);
  plan(Agenda::kOverrun, plant_.groups[g].reserve, g, block.stamp);
}

void History::show(int g, bool up) {
  signals_.set(g, up);
  for (int follower : plant_.groups[g].followers) {
    roused_.push_back({-plant_.groups[follower].rank, follower});
    std::push_heap(roused_.begin(), roused_.end());
  }
}

// Wakes and loads the blocks that follow those that have changed, and then judges the system.
void History::settle() {
  while (!roused_.empty()) {
    std::pop_heap(roused_.begin(), roused_.end());
    const int g = roused_.back().second;
    roused_.pop_back();
    next_ = nullptr;
    const Group& group = plant_.groups[g];
    Block& block = blocks_[g];
    const bool slept = block.asleep;
    block.asleep = signals_.holds(group.waits_while);
    for (int u = block.first_unit; slept && !block.asleep && u < block.first_unit + group.units;
         ++u) {
      if (units_[u].mode != kBroken && !(block.switch_ok && happens(group.switch_p))) fail(u);
    }
    if (slept != block.asleep || !group.loaded_by.empty()) pace_all(g);
  }
  if (signals_.system_up() == sound_) return;
  sound_ = !sound_;
  next_ = nullptr;
  ++stamp_;
  if (sound_ || plant_.reserve == 0) {
    up_ = sound_;
  } else {
    plan(Agenda::kSystemOverrun, plant_.reserve, 0, stamp_);
  }
}

double History::next_time() {
  if (next_) return next_time_;
  const auto first_of = [&](Agenda& agenda) {
    while (agenda.first() && is_void(*agenda.first())) agenda.take();
    return agenda.first();
  };
  const Event *other = first_of(others_), *ageing = first_of(ageing_);
  next_ = &others_;
  next_time_ = other ? other->time : kNever;
  if (sound_ && ageing && ageing->time + stopped_ < next_time_) {
    next_ = &ageing_;
    next_time_ = std::max(ageing->time + stopped_, now_);
  }
  return next_time_;
}

// Events of one kind at one moment are one change, with no state of the system between them.
void History::step() {
  const Event event = next_->take();
  if (plant_.stop_when_down && !sound_) stopped_ += next_time_ - now_;
  now_ = next_time_;
  apply(event);
  while (next_time() == now_ && next_->first()->kind == event.kind) apply(next_->take());
  settle();
}

void History::apply(const Event& event) {
  next_ = nullptr;
  switch (event.kind) {
    case Agenda::kMended:
      mend(event.subject);
      break;
    case Agenda::kFailed:
      event.subject < 0 ? strike(~event.subject) : fail(event.subject);
      break;
    case Agenda::kSwitchFailed:
      blocks_[event.subject].switch_ok = false;
      break;
    case Agenda::kJump:
      jump(event.subject);
      break;
    case Agenda::kOverrun:
      show(event.subject, false);
      break;
    case Agenda::kSystemOverrun:
      up_ = false;
  }
}

}  // namespace rbd
