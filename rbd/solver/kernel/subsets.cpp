// Let C(S) be the chance that the links inside S join it. Take the highest vertex r out of S, and
// let T be what is then joined to the next highest, and U the rest. Each T excludes the others, so
//
//   C(S) = sum over T of C(T) * P(a link joins T to r) * P(no link joins T to U) * C(U + r).
//
// The usual recurrence finds 1 - C(S), and loses the digits of a small C. This one never subtracts.
// The source is the highest vertex of all, and P and Q are sums over what is joined to it.
#include "subsets.hpp"

#include <cmath>

namespace rbd {
namespace {

using Set = std::uint32_t;
constexpr std::size_t kMostVertices = 26;

template <class M>
Sides<M> in_parallel(const Sides<M>& a, const Sides<M>& b) {
  return {a.p + a.q * b.p, a.q * b.q};
}

// The links between a set and a vertex, in parallel: from one table for each half of the set.
template <class M>
class Bundles {
 public:
  // `links` has a row for each of the n vertices.
  Bundles(const std::vector<Sides<M>>& links, int n)
      : n_(n), half_(n / 2), low_(table(links, 0, half_)), high_(table(links, half_, n)) {}

  Sides<M> between(Set set, int v) const { return in_parallel(low(set, v), high(set, v)); }
  M none_between(Set set, int v) const { return low(set, v).q * high(set, v).q; }

 private:
  const Sides<M>& low(Set set, int v) const {
    return low_[(set & ((Set{1} << half_) - 1)) * n_ + v];
  }
  const Sides<M>& high(Set set, int v) const { return high_[(set >> half_) * n_ + v]; }

  std::vector<Sides<M>> table(const std::vector<Sides<M>>& links, int first, int last) const {
    std::vector<Sides<M>> rows(n_, {M{}, M::one()});
    for (int u = first; u < last; ++u) {
      for (std::size_t i = 0, size = rows.size(); i < size; ++i) {
        rows.push_back(in_parallel(rows[i], links[u * n_ + i % n_]));
      }
    }
    return rows;
  }

  int n_, half_;
  std::vector<Sides<M>> low_, high_;
};

// C of each set of the n vertices.
template <class M>
std::vector<M> joined_sets(const Bundles<M>& bundles, int n, Pulse& pulse) {
  std::vector<M> joined(Set{1} << n), weights(Set{1} << (n - 2));
  std::vector<Set> rests(weights.size());
  const double terms = std::pow(3.0, n) / 4;
  double done = 0;
  for (int r = 0; r < n; ++r) {
    M* with_r = &joined[Set{1} << r];
    with_r[0] = M::one();
    for (Set part = 1; part < Set{1} << r; ++part) {
      weights[0] = joined[part] * bundles.between(part, r).p;
      with_r[part] = with_r[part] + weights[0];
      std::size_t size = 1;  // of the list of each U so far, which doubles with each free vertex
      for (int u = 0; part >> u; ++u) {
        if (part >> u & 1) continue;
        const M apart = bundles.none_between(part, u);
        for (std::size_t i = 0; i < size; ++i) {
          const Set rest = rests[size + i] = rests[i] | Set{1} << u;
          const M weight = weights[size + i] = weights[i] * apart;
          with_r[part | rest] = with_r[part | rest] + weight * with_r[rest];
        }
        size *= 2;
      }
      pulse.count(size / 4 + 1, std::min((done += size) / terms, 1.0));
    }
  }
  return joined;
}

template <class M>
Sides<M> sum(const Network& network, const std::vector<Sides<M>>& blocks, Pulse& pulse) {
  const int n = static_cast<int>(network.vertices.size());
  const auto number = [&](int v) { return v == network.source ? n - 1 : v - (v > network.source); };
  const auto sides = [&](int block) {
    return block == kPerfect ? Sides<M>{M::one(), M{}} : blocks[block];
  };
  std::vector<Sides<M>> links(n * n, {M{}, M::one()}), own(n);
  for (const Link& link : network.links) {
    const int u = number(link.tail), v = number(link.head);
    links[u * n + v] = links[v * n + u] = in_parallel(links[u * n + v], sides(link.block));
  }
  Set terminals = 0;
  const std::vector<bool> is_terminal = network.is_terminal();
  for (int v = 0; v < n; ++v) {
    own[number(v)] = sides(network.vertices[v].block);
    terminals |= Set{is_terminal[v]} << number(v);
  }
  const Bundles<M> bundles(links, n);
  const std::vector<M> joined = joined_sets(bundles, n, pulse);
  Sides<M> whole{}, run{};  // summed in runs, so that small terms are not lost beside a large sum
  for (Set set = Set{1} << (n - 1); set < Set{1} << n; ++set) {
    M mass = joined[set];
    for (int v = 0; v < n; ++v) {
      mass = mass * (set >> v & 1 ? own[v].p : own[v].q + own[v].p * bundles.none_between(set, v));
    }
    M& side = (set & terminals) == terminals ? run.p : run.q;
    side = side + mass;
    if (set % 1024 == 0) whole = {whole.p + run.p, whole.q + run.q}, run = {};
    pulse.count(n / 4, 1);
  }
  return {whole.p + run.p, whole.q + run.q};
}

}  // namespace

Subsets::Subsets(Network network, std::size_t memory) : Summed(std::move(network), memory) {
  if (network_.vertices.size() > kMostVertices || masses() * sizeof(Mass<1, true>) > memory) {
    throw NoRoom("the sets of vertices do not fit in memory");
  }
}

std::vector<Chance> Subsets::evaluate(const Cases& inputs, bool slopes, Side, const Poll& poll) {
  Pulse pulse(poll);
  return in_passes(inputs, slopes, masses(),
                   [&](const auto& blocks) { return sum(network_, blocks, pulse); });
}

// Where one block alone has a density, and that is 1, the core's density is the derivative.
std::vector<double> Subsets::gradient(const std::vector<Chance>& blocks, std::size_t,
                                      const Poll& poll) {
  Cases cases(this->blocks(), blocks);
  for (std::size_t b = 0; b < cases.size(); ++b) {
    for (std::size_t i = 0; i < blocks.size(); ++i) cases[b][i].f = i == b;
  }
  std::vector<double> slopes;
  for (const Chance& chance : evaluate(cases, true, Side::kLower, poll)) {
    slopes.push_back(std::max(chance.f, 0.0));
  }
  slopes.resize(blocks.size());
  return slopes;
}

}  // namespace rbd
