#include "decisions.hpp"

#include <algorithm>

#include "slots.hpp"

namespace rbd {

constexpr std::size_t kWorthSlots = 256;  // entries

void Decisions::fill(std::vector<Chance>& values, const std::vector<Chance>& blocks,
                     Side side) const {
  values.reserve(kEnds + entries.size());
  values = {kImpossible, kCertain, side == Side::kLower ? kImpossible : kCertain};
  for (const Entry& entry : entries) {
    values.push_back(branch(blocks[entry.block], values[entry.works], values[entry.failed]));
  }
}

std::vector<Chance> Decisions::evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes,
                                        Side side, const Poll& poll) {
  Pulse pulse(poll);
  if (inputs.size() >= SlotProgram::kFewestLanes && entries.size() >= kWorthSlots &&
      root >= kEnds) {
    return slots_.of(*this, pulse).evaluate(inputs, slopes, side, poll);
  }
  std::vector<Chance> values, results;
  for (const std::vector<Chance>& blocks : inputs) {
    fill(values, blocks, side);
    results.push_back(values[root]);
    pulse.count(entries.size() / 4, static_cast<double>(results.size()) / inputs.size());
  }
  return results;
}

const Decisions& Decisions::decisions(std::size_t most, const Poll&) {
  if (entries.size() > most) throw NoRoom("too many branches");
  return *this;
}

bool Decisions::exact() const {
  const auto open = [](const Entry& e) { return e.works == kUndecided || e.failed == kUndecided; };
  return root != kUndecided && std::none_of(entries.begin(), entries.end(), open);
}

std::vector<double> Part::gradient(const std::vector<Chance>& blocks, std::size_t most,
                                   const Poll& poll) {
  return decisions(most, poll).slopes(blocks);
}

std::vector<double> Decisions::slopes(const std::vector<Chance>& blocks) const {
  std::vector<Chance> values;
  fill(values, blocks, Side::kLower);
  std::vector<double> reached(values.size()), found(blocks.size());
  reached[root] = 1;
  for (std::size_t i = entries.size(); i-- > 0;) {
    const Entry& entry = entries[i];
    const double mass = reached[kEnds + i];
    found[entry.block] += mass * gain(values[entry.works], values[entry.failed]);
    reached[entry.works] += mass * blocks[entry.block].p;
    reached[entry.failed] += mass * blocks[entry.block].q;
  }
  return found;
}

}  // namespace rbd
