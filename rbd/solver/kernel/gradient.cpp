// Every block's Birnbaum importance, in one pass from the output down.
#include "circuit.hpp"

namespace rbd {
namespace {

// For each input, the product of all the others' factors. There is no division, so 0 is no trouble.
std::vector<double> products_of_others(const std::vector<Chance>& inputs, double Chance::* factor) {
  std::vector<double> products(inputs.size());
  double before = 1, after = 1;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    products[i] = before;
    before *= inputs[i].*factor;
  }
  for (std::size_t i = inputs.size(); i-- > 0;) {
    products[i] *= after;
    after *= inputs[i].*factor;
  }
  return products;
}

// An input decides a vote when exactly need - 1 of the others work. `exactly` holds the chances of
// each count among the inputs outside [first, last), and the range is halved down to single inputs.
void deciding_chances(const std::vector<Chance>& inputs, std::size_t first, std::size_t last,
                      const std::vector<double>& exactly, std::vector<double>& chances) {
  if (last - first == 1) {
    chances[first] = exactly.back();
    return;
  }
  const std::size_t middle = (first + last) / 2;
  for (const bool left : {true, false}) {
    std::vector<double> more = exactly;
    for (std::size_t i = left ? middle : first; i < (left ? last : middle); ++i) {
      for (std::size_t j = more.size(); j-- > 0;) {
        more[j] = more[j] * inputs[i].q + (j ? more[j - 1] * inputs[i].p : 0);
      }
    }
    // Counts too low for the inputs that are left to make up are dropped.
    const std::size_t inside = left ? middle - first : last - middle;
    if (more.size() > inside) more.erase(more.begin(), more.end() - inside);
    deciding_chances(inputs, left ? first : middle, left ? middle : last, more, chances);
  }
}

// The derivative of a node's P by each input's.
std::vector<double> slopes(const Circuit& circuit, const Circuit::Node& node,
                           const std::vector<Chance>& inputs, std::size_t memory,
                           const Poll& poll) {
  switch (node.kind) {
    case Kind::kSeries:
      return products_of_others(inputs, &Chance::p);
    case Kind::kParallel:
      return products_of_others(inputs, &Chance::q);
    case Kind::kAtLeast: {
      std::vector<double> exactly(node.number), chances(inputs.size());
      exactly[0] = 1;
      deciding_chances(inputs, 0, inputs.size(), exactly, chances);
      return chances;
    }
    case Kind::kBranch:
      return {gain(inputs[1], inputs[2]), inputs[0].p, inputs[0].q};
    case Kind::kCore:
      return circuit.parts[node.number]->gradient(inputs, memory / Nodes::kBytesPerNode, poll);
    case Kind::kNot:
      return {-1};
    case Kind::kMix: {  // a case cannot change alone, and has no slope of its own
      std::vector<double> chances(inputs.size());
      for (std::size_t i = 0; i < inputs.size(); i += 2) chances[i + 1] = inputs[i].p;
      return chances;
    }
    case Kind::kConstant:
    case Kind::kBlock:
      return {};
    case Kind::kBetween:
      break;
  }
  throw std::invalid_argument("bounds have no gradient");
}

}  // namespace

std::vector<double> gradient(const Circuit& circuit, const BlockTable& blocks, std::size_t memory,
                             const Poll& poll) {
  std::vector<double> result(blocks.blocks * blocks.cases);
  std::vector<Chance> inputs;
  for (std::size_t which = 0; which < blocks.cases; ++which) {
    const std::vector<Chance> values = evaluate_all(circuit, blocks, which, poll);
    std::vector<double> weight(values.size());
    weight[circuit.outputs[0]] = 1;
    for (std::size_t n = values.size(); n-- > 0;) {
      const Circuit::Node& node = circuit.nodes[n];
      if (node.kind == Kind::kBlock) result[node.number * blocks.cases + which] = weight[n];
      if (node.inputs.empty() && node.kind != Kind::kBetween) continue;
      inputs.clear();
      for (int input : node.inputs) inputs.push_back(values[input]);
      const std::vector<double> local = slopes(circuit, node, inputs, memory, poll);
      for (std::size_t i = 0; i < local.size(); ++i) weight[node.inputs[i]] += weight[n] * local[i];
    }
    poll(static_cast<double>(which + 1) / blocks.cases);
  }
  return result;
}

}  // namespace rbd
