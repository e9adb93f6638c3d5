// The numbers of a circuit: one pass from the blocks up, for many cases at once.
#include <atomic>
#include <future>

#include "circuit.hpp"

namespace rbd {
namespace {

constexpr double kWorthAThread = 1e7;  // bytes of the parts, times cases

// at_least[j] is the chance that j or more of the inputs so far work. Only the counts that can
// still lead to `need` are kept up to date.
template <class Input>
Chance k_of_n(std::size_t need, std::size_t inputs, Input input, Pulse& pulse, double done) {
  std::vector<Chance> at_least(need + 1, kImpossible);
  at_least[0] = kCertain;
  for (std::size_t i = 0; i < inputs; ++i) {
    const std::size_t left = inputs - 1 - i, lowest = need > left ? need - left : 1;
    const std::size_t highest = std::min(need, i + 1);
    for (std::size_t j = highest; j >= lowest; --j) {
      at_least[j] = branch(input(i), at_least[j - 1], at_least[j]);
    }
    pulse.count((highest - lowest) / 4, done);
  }
  return at_least[need];
}

bool more_reliable(const Chance& a, const Chance& b) { return a.p > b.p || a.q < b.q; }

template <class Input>
Chance between(const Circuit::Node& node, Side side, Input input) {
  const std::size_t lowers = node.number;
  Chance best = side == Side::kLower ? kImpossible : kCertain;
  for (std::size_t i = 0; i < node.inputs.size(); ++i) {
    if ((i < lowers) != (side == Side::kLower)) continue;
    if (i < lowers ? more_reliable(input(i), best) : more_reliable(best, input(i))) best = input(i);
  }
  return best;
}

// The cases' densities add up to 0, so each is weighed by what it gains over the first case.
template <class Input>
Chance mix(std::size_t inputs, Input input) {
  Chance sum{0, 0, 0};
  for (std::size_t i = 0; i < inputs; i += 2) {
    const Chance &one = input(i), &then = input(i + 1);
    sum = {sum.p + one.p * then.p, sum.q + one.p * then.q,
           sum.f + one.p * then.f + one.f * gain(then, input(1))};
  }
  return sum.balanced();
}

class Pass {
 public:
  Pass(const Circuit& circuit, const BlockTable& blocks, Side side, const Poll& poll)
      : circuit_(circuit), blocks_(blocks), side_(side), poll_(poll), pulse_(poll) {}

  // Works out every node for `lanes` cases from `first` on.
  void run(std::size_t first, std::size_t lanes) {
    first_ = first;
    lanes_ = lanes;
    values_.resize(circuit_.nodes.size() * lanes);
    Chance* out = values_.data();
    for (const Circuit::Node& node : circuit_.nodes) {
      if (node.kind == Kind::kCore) {
        std::copy_n(core(node).begin(), lanes, out);
      } else {
        for (std::size_t lane = 0; lane < lanes; ++lane) out[lane] = gate(node, lane);
      }
      out += lanes;
      pulse_.count(node.inputs.size(), done());
    }
  }

  const Chance& value(int node, std::size_t lane) const { return values_[node * lanes_ + lane]; }
  std::vector<Chance> take_values() { return std::move(values_); }

 private:
  double done() const { return static_cast<double>(first_) / blocks_.cases; }

  std::vector<Chance> core(const Circuit::Node& node) const {
    std::vector<std::vector<Chance>> inputs(lanes_);
    for (std::size_t lane = 0; lane < lanes_; ++lane) {
      for (int input : node.inputs) inputs[lane].push_back(value(input, lane));
    }
    const Poll poll = [&](double part) { poll_(done() + part * lanes_ / blocks_.cases); };
    return circuit_.parts[node.number]->evaluate(inputs, blocks_.f != nullptr, side_, poll);
  }

  Chance gate(const Circuit::Node& node, std::size_t lane) {
    const auto input = [&](std::size_t i) -> const Chance& { return value(node.inputs[i], lane); };
    const auto fold = [&](auto combine) {
      Chance result = input(0);
      for (std::size_t i = 1; i < node.inputs.size(); ++i) result = combine(result, input(i));
      return result;
    };
    switch (node.kind) {
      case Kind::kBlock: {
        const std::size_t at = blocks_.row[node.number] * blocks_.cases + first_ + lane;
        return {blocks_.p[at], blocks_.q[at], blocks_.f ? blocks_.f[at] : 0};
      }
      case Kind::kSeries:
        return fold(both);
      case Kind::kParallel:
        return fold(either);
      case Kind::kAtLeast:
        return k_of_n(node.number, node.inputs.size(), input, pulse_, done());
      case Kind::kBranch:
        return branch(input(0), input(1), input(2));
      case Kind::kNot:
        return input(0).opposite();
      case Kind::kBetween:
        return between(node, side_, input);
      case Kind::kMix:
        return mix(node.inputs.size(), input);
      case Kind::kConstant:
        return node.number ? kCertain : kImpossible;
      case Kind::kCore:  // all its lanes are worked out together
        break;
    }
    throw std::logic_error("no rule for this kind of node");
  }

  const Circuit& circuit_;
  const BlockTable& blocks_;
  Side side_;
  const Poll& poll_;
  Pulse pulse_;
  std::size_t first_ = 0, lanes_ = 0;
  std::vector<Chance> values_;
};

}  // namespace

std::vector<Chance> evaluate_all(const Circuit& circuit, const BlockTable& blocks,
                                 std::size_t which, const Poll& poll) {
  Pass pass(circuit, blocks, Side::kLower, poll);
  pass.run(which, 1);
  return pass.take_values();
}

std::vector<Chance> evaluate(const Circuit& circuit, const BlockTable& blocks, Side side,
                             const Poll& poll) {
  std::vector<Chance> results(circuit.outputs.size() * blocks.cases);
  std::atomic<std::size_t> next = 0;  // the first case that no thread has taken
  const auto work = [&](const Poll& own_poll) {
    Pass pass(circuit, blocks, side, own_poll);
    for (std::size_t first; (first = next.fetch_add(kLanes)) < blocks.cases;) {
      const std::size_t lanes = std::min(kLanes, blocks.cases - first);
      pass.run(first, lanes);
      for (std::size_t o = 0; o < circuit.outputs.size(); ++o) {
        for (std::size_t lane = 0; lane < lanes; ++lane) {
          results[o * blocks.cases + first + lane] = pass.value(circuit.outputs[o], lane);
        }
      }
      // Each part counts its own steps, and may be too small ever to poll.
      if (!circuit.parts.empty()) own_poll(static_cast<double>(first) / blocks.cases);
    }
  };
  double bytes = 0;
  bool kept = true;
  for (const auto& part : circuit.parts) bytes += part->bytes(), kept = kept && part->kept();
  std::atomic<bool> stopped = false;
  std::future<void> helper;
  if (kept && blocks.cases > kLanes && bytes * blocks.cases > kWorthAThread) {
    helper = std::async(std::launch::async | std::launch::deferred, work, Poll([&](double) {
                          if (stopped) throw std::runtime_error("the caller has stopped");
                        }));
  }
  try {
    work(poll);
  } catch (...) {
    stopped = true;  // and the helper is waited for as it goes out of scope
    throw;
  }
  if (helper.valid()) helper.get();
  return results;
}

}  // namespace rbd
