#include "conjunctions.hpp"

#include <algorithm>
#include <map>

namespace rbd {
namespace {

constexpr Literal kFalse = -2, kTrue = -1;

class Builder {
 public:
  Builder(int blocks, std::size_t most) : made{blocks, {}, 0}, most_(most) {}

  Literal all_of(std::vector<Literal> inputs) {
    std::sort(inputs.begin(), inputs.end());
    inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
    if (inputs[0] == kFalse) return kFalse;
    if (inputs[0] == kTrue && inputs.size() > 1) inputs.erase(inputs.begin());
    if (inputs.size() == 1) return inputs[0];
    const auto [known, fresh] = known_.emplace(inputs, 2 * made.signals());
    if (fresh) made.gates.push_back({static_cast<int>(inputs.size()), std::move(inputs)});
    if (made.gates.size() > most_) throw NoRoom("too many gates");
    return known->second;
  }

  Gates made;

 private:
  std::size_t most_;
  std::map<std::vector<Literal>, Literal> known_;
};

}  // namespace

Gates as_conjunctions(const Gates& logic, std::size_t most) {
  Builder builder(logic.blocks, most);
  std::vector<Literal> value(logic.signals());
  for (int block = 0; block < logic.blocks; ++block) value[block] = 2 * block;
  const auto both = [&](Literal a, Literal b) { return builder.all_of({a, b}); };
  const auto value_of = [&](Literal literal) { return value[literal / 2] ^ (literal & 1); };
  for (int g = logic.blocks; g < logic.signals(); ++g) {
    std::vector<Literal> inputs = logic.gate(g).inputs;
    for (Literal& input : inputs) input = value_of(input);
    const int need = logic.gate(g).need;
    value[g] = need == static_cast<int>(inputs.size()) ? builder.all_of(inputs)
                                                       : at_least(need, inputs, kFalse, both);
  }
  builder.made.root = value_of(logic.root);
  return std::move(builder.made);
}

}  // namespace rbd
