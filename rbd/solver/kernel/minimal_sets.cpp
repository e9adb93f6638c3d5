// Minimal cuts and paths, from the circuit.
//
// Start with every block working (for cuts) or failed (for paths). Each node then has a value at
// rest, and a family of minimal sets of blocks whose change flips it. A node's family follows from
// its inputs', and this holds with negation too.
#include <numeric>

#include "circuit.hpp"
#include "zdd.hpp"

namespace rbd {
namespace {

using Family = Zdd::Family;

struct Flips {
  bool at_rest;
  Family sets;
};

// With x at rest the node is `near`. A set that flips x must give `far` the other value, and hold
// no set that does without x (Rauzy).
Flips branch(Zdd& zdd, const Flips& x, const Flips& works, const Flips& failed) {
  const Flips &near = x.at_rest ? works : failed, &far = x.at_rest ? failed : works;
  const Family beyond =
      zdd.without(far.at_rest == near.at_rest ? far.sets : Zdd::kEmptySet, near.sets);
  return {near.at_rest, zdd.unite(zdd.join(x.sets, beyond), near.sets)};
}

// The inputs come lowest first, so that each is put on top of what there is.
Flips vote(Zdd& zdd, int need, const std::vector<Flips>& inputs) {
  int working = 0;
  for (const Flips& input : inputs) working += input.at_rest;
  const bool at_rest = working >= need;
  const int wanted = at_rest ? working - need + 1 : need - working;
  int left = at_rest ? working : static_cast<int>(inputs.size()) - working, taken = 0;
  std::vector<Family> exactly(wanted + 1, Zdd::kNone);
  exactly[0] = Zdd::kEmptySet;
  for (const Flips& input : inputs) {
    if (input.at_rest != at_rest) continue;
    --left, ++taken;
    for (int j = std::min(wanted, taken); j >= std::max(1, wanted - left); --j) {
      exactly[j] = zdd.unite(zdd.join(input.sets, exactly[j - 1]), exactly[j]);
    }
  }
  return {at_rest, exactly[wanted]};
}

// First over the core's own inputs, each as one element; then each is replaced by its family.
Flips core(Zdd& zdd, const Decisions& decisions, const std::vector<Flips>& inputs,
           std::size_t memory, Pulse& pulse) {
  Zdd local(memory, pulse);
  std::vector<Flips> elements(inputs.size()), values{{false, Zdd::kNone}, {true, Zdd::kNone}, {}};
  for (std::uint32_t level = 0; level < decisions.order.size(); ++level) {
    const Flips& input = inputs[decisions.order[level]];
    elements[decisions.order[level]] = {input.at_rest,
                                        local.make(level, Zdd::kEmptySet, Zdd::kNone)};
  }
  for (const Decisions::Entry& entry : decisions.entries) {
    local.done = static_cast<double>(values.size()) / (kEnds + decisions.entries.size());
    values.push_back(
        branch(local, elements[entry.block], values[entry.works], values[entry.failed]));
  }
  const auto [nodes, root] = local.extract(values[decisions.root].sets);
  std::vector<Family> sets{Zdd::kNone, Zdd::kEmptySet};
  for (const Nodes::Node& node : nodes) {
    sets.push_back(zdd.unite(zdd.join(inputs[decisions.order[node.level]].sets, sets[node.high]),
                             sets[node.low]));
  }
  return {values[decisions.root].at_rest, sets[root]};
}

// The blocks as a depth-first walk meets them, so that a module's are together. A core's inputs
// keep its own order. Other inputs go smallest first, as the last is the one never copied.
std::vector<int> block_order(const Circuit& circuit, std::size_t most, const Poll& poll) {
  std::vector<double> size;
  for (const Circuit::Node& node : circuit.nodes) {
    const auto add = [&](double sum, int input) { return sum + size[input]; };
    size.push_back(std::accumulate(node.inputs.begin(), node.inputs.end(), 1.0, add));
  }
  std::vector<int> order, stack{circuit.outputs[0]};
  std::vector<bool> seen(size.size());
  while (!stack.empty()) {
    const int n = stack.back();
    stack.pop_back();
    if (seen[n]) continue;
    seen[n] = true;
    const Circuit::Node& node = circuit.nodes[n];
    std::vector<int> inputs = node.inputs;
    if (node.kind == Kind::kBlock) {
      order.push_back(n);
    } else if (node.kind == Kind::kCore) {
      inputs.clear();
      for (int i : circuit.parts[node.number]->decisions(most, poll).order)
        inputs.push_back(node.inputs[i]);
    } else if (node.kind != Kind::kBranch) {
      std::stable_sort(inputs.begin(), inputs.end(),
                       [&](int a, int b) { return size[a] < size[b]; });
    }
    stack.insert(stack.end(), inputs.rbegin(), inputs.rend());
  }
  return order;
}

}  // namespace

std::pair<Sets, Sets> minimal_sets(const Circuit& circuit, bool paths, std::uint32_t most,
                                   std::size_t memory, const Poll& poll) {
  Pulse pulse(poll);
  Zdd zdd(memory, pulse);
  const std::size_t most_entries = memory / Nodes::kBytesPerNode;
  const std::vector<int> order = block_order(circuit, most_entries, poll);
  std::vector<Flips> values(circuit.nodes.size()), inputs;
  for (std::uint32_t level = 0; level < order.size(); ++level) {
    values[order[level]] = {!paths, zdd.make(level, Zdd::kEmptySet, Zdd::kNone)};
  }
  for (std::size_t n = 0; n < values.size(); ++n) {
    const Circuit::Node& node = circuit.nodes[n];
    zdd.done = static_cast<double>(n) / values.size();
    inputs.clear();
    for (int input : node.inputs) inputs.push_back(values[input]);
    switch (node.kind) {
      case Kind::kBlock:
        break;
      case Kind::kConstant:
        values[n] = {node.number == 1, Zdd::kNone};
        break;
      case Kind::kNot:
        values[n] = {!inputs[0].at_rest, inputs[0].sets};
        break;
      case Kind::kBranch:
        values[n] = branch(zdd, inputs[0], inputs[1], inputs[2]);
        break;
      case Kind::kCore:
        values[n] = core(zdd, circuit.parts[node.number]->decisions(most_entries, poll), inputs,
                         memory, pulse);
        break;
      case Kind::kBetween:
      case Kind::kMix:
        throw std::invalid_argument("only the exact structure has minimal sets");
      case Kind::kSeries:
      case Kind::kParallel:
      case Kind::kAtLeast:
        std::stable_sort(inputs.begin(), inputs.end(), [&](const Flips& a, const Flips& b) {
          return zdd.nodes()[a.sets].level > zdd.nodes()[b.sets].level;
        });
        const int all = static_cast<int>(inputs.size());
        values[n] = vote(zdd,
                         node.kind == Kind::kSeries     ? all
                         : node.kind == Kind::kParallel ? 1
                                                        : node.number,
                         inputs);
    }
  }
  const Flips& top = values[circuit.outputs[0]];
  const Family family = top.at_rest == paths ? Zdd::kEmptySet : top.sets;
  const auto by_block = [&](Family sets) {
    Sets extracted = zdd.extract(sets);
    for (Nodes::Node& node : extracted.first) node.level = circuit.nodes[order[node.level]].number;
    return extracted;
  };
  return {by_block(family), by_block(most < order.size() ? zdd.at_most(family, most) : family)};
}

}  // namespace rbd
