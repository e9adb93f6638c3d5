#include "decisions.hpp"

#include <algorithm>

namespace rbd {
namespace {

constexpr std::size_t kMostInLanes = 1 << 20;  // entries, which take 128 bytes each there

// P and Q of several cases in one pass, in loops that the compiler vectorises.
std::vector<Chance> in_lanes(const Decisions& diagram,
                             const std::vector<std::vector<Chance>>& inputs, Side side) {
  struct Row {
    double p[kLanes], q[kLanes];
    void set(std::size_t lane, const Chance& chance) { p[lane] = chance.p, q[lane] = chance.q; }
  };
  std::vector<Row> blocks(inputs[0].size());
  const std::unique_ptr<Row[]> rows(new Row[kEnds + diagram.entries.size()]);  // not zeroed
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    for (std::size_t i = 0; i < blocks.size(); ++i) blocks[i].set(lane, inputs[lane][i]);
    rows[kFailed].set(lane, kImpossible);
    rows[kWorking].set(lane, kCertain);
    rows[kUndecided].set(lane, side == Side::kLower ? kImpossible : kCertain);
  }
  Row* next = &rows[kEnds];
  for (const Decisions::Entry& entry : diagram.entries) {
    const Row &x = blocks[entry.block], &works = rows[entry.works], &failed = rows[entry.failed];
    Row row;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      row.p[lane] = x.p[lane] * works.p[lane] + x.q[lane] * failed.p[lane];
      row.q[lane] = x.p[lane] * works.q[lane] + x.q[lane] * failed.q[lane];
    }
    *next++ = row;
  }
  std::vector<Chance> results;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const Row& root = rows[diagram.root];
    results.push_back(Chance{root.p[lane], root.q[lane], 0}.balanced());
  }
  return results;
}

}  // namespace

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
  if (!slopes && inputs.size() == kLanes && entries.size() <= kMostInLanes) {
    return in_lanes(*this, inputs, side);
  }
  Pulse pulse(poll);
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
