#include "flags.hpp"

#include <algorithm>
#include <cmath>

namespace rbd {
namespace {

constexpr Literal kFalse = -2, kTrue = -1;

// The same signals. A gate that is decided, or that only passes an input on, is left unread.
Gates with_flags(Gates logic, const Flagged::Flags& flags) {
  std::vector<Literal> value(logic.signals());
  for (int b = 0; b < logic.blocks; ++b) {
    value[b] = flags[b] == Flag::kFree ? 2 * b : flags[b] == Flag::kWorks ? kTrue : kFalse;
  }
  for (int g = logic.blocks; g < logic.signals(); ++g) {
    auto& [need, inputs] = logic.gates[g - logic.blocks];
    for (Literal& input : inputs) input = value[input / 2] ^ (input & 1);
    need -= static_cast<int>(std::count(inputs.begin(), inputs.end(), kTrue));
    inputs.erase(std::remove_if(inputs.begin(), inputs.end(), [](Literal x) { return x < 0; }),
                 inputs.end());
    const int left = static_cast<int>(inputs.size());
    value[g] = need <= 0 ? kTrue : need > left ? kFalse : left == 1 ? inputs[0] : 2 * g;
  }
  logic.root = value[logic.root / 2] ^ (logic.root & 1);
  return logic;
}

// Only what is under the root, with the old numbers of its blocks.
Gates pruned(const Gates& logic, std::vector<int>& blocks) {
  std::vector<int> number(logic.signals(), -1);
  number[logic.root / 2] = 0;
  for (int g = logic.signals(); g-- > logic.blocks;) {
    if (number[g] < 0) continue;
    for (Literal input : logic.gate(g).inputs) number[input / 2] = 0;
  }
  Gates kept{0, {}, 0};
  const auto renumbered = [&](Literal literal) { return 2 * number[literal / 2] + (literal & 1); };
  for (int signal = 0; signal < logic.signals(); ++signal) {
    if (number[signal] < 0) continue;
    number[signal] = kept.signals();
    if (logic.is_gate(signal)) {
      std::vector<Literal>& inputs = kept.gates.emplace_back(logic.gate(signal)).inputs;
      std::transform(inputs.begin(), inputs.end(), inputs.begin(), renumbered);
    } else {
      blocks.push_back(signal), ++kept.blocks;
    }
  }
  kept.root = renumbered(logic.root);
  return kept;
}

}  // namespace

Flagged::Flagged(Gates logic, Flags flags, std::size_t memory, const Poll& poll)
    : OfGates(std::move(logic), memory), flags_(std::move(flags)) {
  first_bytes_ = solved(flags_, poll).part->bytes();
}

std::vector<Chance> Flagged::Folded::own(const std::vector<Chance>& all) const {
  std::vector<Chance> chances;
  for (int block : blocks) chances.push_back(all[block]);
  return chances;
}

Flagged::Flags Flagged::flags_in(const std::vector<Chance>& blocks) const {
  Flags flags(flags_.size(), Flag::kFree);
  for (std::size_t b = 0; b < flags.size(); ++b) {
    if (flags_[b] == Flag::kFree || blocks[b].f != 0) continue;
    flags[b] = blocks[b].q == 0 ? Flag::kWorks : blocks[b].p == 0 ? Flag::kFailed : Flag::kFree;
  }
  return flags;
}

Flagged::Folded Flagged::solved(const Flags& flags, const Poll& poll) {
  const std::lock_guard lock(solving_);
  if (const auto known = known_.find(flags); known != known_.end()) return known->second;
  if (held_ > first_bytes_ + memory() / 8) known_ = {*known_.find(flags_)}, held_ = first_bytes_;
  Folded folded;
  if (const Gates rest = with_flags(logic(), flags); rest.root < 0) {
    auto constant = std::make_shared<Decisions>();
    constant->root = rest.root == kTrue ? kWorking : kFailed;
    folded.part = constant;
  } else {
    std::vector<int> leader;
    folded.part =
        race(pruned(rest, folded.blocks), Entrants::kAll, HUGE_VAL, memory(), leader, poll);
  }
  held_ += folded.part->bytes() + 8 * flags.size();
  return known_[flags] = folded;
}

std::vector<Chance> Flagged::evaluate(const std::vector<std::vector<Chance>>& inputs, bool slopes,
                                      Side side, const Poll& poll) {
  std::vector<Chance> results;
  while (results.size() < inputs.size()) {
    const Flags flags = flags_in(inputs[results.size()]);
    const Folded folded = solved(flags, poll);
    std::vector<std::vector<Chance>> alike;
    for (std::size_t lane = results.size(); lane < inputs.size() && flags_in(inputs[lane]) == flags;
         ++lane) {
      alike.push_back(folded.own(inputs[lane]));
    }
    for (const Chance& result : folded.part->evaluate(alike, slopes, side, poll))
      results.push_back(result);
  }
  return results;
}

std::vector<double> Flagged::gradient(const std::vector<Chance>& blocks, std::size_t most,
                                      const Poll& poll) {
  const Flags flags = flags_in(blocks);
  const Folded folded = solved(flags, poll);
  const std::vector<double> own = folded.part->gradient(folded.own(blocks), most, poll);
  std::vector<double> slopes(blocks.size());
  for (std::size_t i = 0; i < own.size(); ++i) slopes[folded.blocks[i]] = own[i];
  const Chance as_it_is = evaluate({blocks}, false, Side::kLower, poll)[0];
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    if (flags[b] == Flag::kFree) continue;
    std::vector<Chance> flipped = blocks;
    flipped[b] = blocks[b].opposite();
    const Chance other = evaluate({flipped}, false, Side::kLower, poll)[0];
    const double change = flags[b] == Flag::kWorks ? gain(as_it_is, other) : gain(other, as_it_is);
    slopes[b] = std::abs(change) < 1e-14 * std::min(other.p, other.q) ? 0 : change;
  }
  return slopes;
}

}  // namespace rbd
