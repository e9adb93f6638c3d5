// Beam search over orders of the vertices, for the narrowest frontier.
#include "order.hpp"

#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <random>
#include <tuple>
#include <unordered_set>
#include <utility>

namespace rbd {
namespace {

constexpr std::size_t kWidest = 128;    // no state holds a frontier of more vertices
constexpr int kScan = 32;               // neighbours of one vertex that are tried as the next
constexpr double kMostSteps = 2e8;      // of search, in all
constexpr double kStepsPerState = 0.1;  // of search, for each state that the sweep may have
constexpr double kFreeSteps = 2e4;      // of search, which take about a millisecond
constexpr double kShortSweep = 2e7;     // states

// Numbers of neighbours. `waiting` counts those upstream in another strong component.
struct Degree {
  int out = 0, in = 0, memory = 0, waiting = 0;

  void add(const Degree& other, int sign) {
    out += sign * other.out;
    in += sign * other.in;
    memory += sign * other.memory;
    waiting += sign * other.waiting;
  }
  int total() const { return out + in + memory; }
};

struct Neighbour {
  int vertex;
  Degree ours, theirs;  // what the pair adds to the degree of each
};

// The core as a simple graph, with one more vertex for each block that stands in several places.
struct Graph {
  std::vector<std::vector<Neighbour>> neighbours;
  std::vector<Degree> degree;
  std::vector<Word> hash;
  std::vector<int> downstream;  // the core's vertices, each after all that it waits for
};

// Kosaraju's algorithm. Appends the vertices to `downstream`, component by component.
std::vector<int> strong_components(const Core& core, std::vector<int>& downstream) {
  const std::size_t n = core.vertices.size();
  std::vector<std::vector<int>> heads(n), tails(n);
  for (const Link& link : core.links) {
    heads[link.tail].push_back(link.head);
    tails[link.head].push_back(link.tail);
    if (!link.two_way && core.directed) continue;
    heads[link.head].push_back(link.tail);
    tails[link.tail].push_back(link.head);
  }
  std::vector<int> finished, stack{core.source}, component(n, -1);
  std::vector<bool> seen(n);
  seen[core.source] = true;
  while (!stack.empty()) {
    std::vector<int>& next = heads[stack.back()];
    if (next.empty()) {
      finished.push_back(stack.back());
      stack.pop_back();
      continue;
    }
    if (!seen[next.back()]) stack.push_back(next.back());
    seen[next.back()] = true;
    next.pop_back();
  }
  if (finished.size() != n) throw std::invalid_argument("the source does not reach every vertex");
  for (auto root = finished.rbegin(); root != finished.rend(); ++root) {
    for (stack = {*root}; !stack.empty();) {
      const int v = stack.back();
      stack.pop_back();
      if (component[v] >= 0) continue;
      component[v] = *root;
      downstream.push_back(v);
      stack.insert(stack.end(), tails[v].begin(), tails[v].end());
    }
  }
  return component;
}

Graph graph_of(const Core& core) {
  Graph graph;
  const std::vector<int> component = strong_components(core, graph.downstream);
  std::vector<std::map<int, Degree>> pairs(core.vertices.size());
  std::vector<std::vector<int>> places(core.blocks);
  std::vector<int> uses(core.blocks);
  const auto stands = [&](int block, std::initializer_list<int> at) {
    if (block == kPerfect) return;
    ++uses[block];
    places[block].insert(places[block].end(), at);
  };
  for (std::size_t v = 0; v < core.vertices.size(); ++v) {
    stands(core.vertices[v].block, {static_cast<int>(v)});
  }
  for (const Link& link : core.links) {
    stands(link.block, {link.tail, link.head});
    Degree &tail = pairs[link.tail][link.head], &head = pairs[link.head][link.tail];
    tail.out = 1;
    if (!core.directed || link.two_way) head.out = 1;
    if (!core.directed) continue;
    head.in = 1;
    tail.in |= link.two_way;
    head.waiting = component[link.tail] != component[link.head];
  }
  for (int block = 0; block < core.blocks; ++block) {
    if (uses[block] < 2) continue;
    const int memory = static_cast<int>(pairs.size());
    pairs.emplace_back();
    for (int v : places[block]) pairs[v][memory].memory = pairs[memory][v].memory = 1;
  }
  std::mt19937_64 random;
  for (std::size_t v = 0; v < pairs.size(); ++v) {
    graph.hash.push_back(random());
    Degree& degree = graph.degree.emplace_back();
    std::vector<Neighbour>& neighbours = graph.neighbours.emplace_back();
    for (const auto& [other, ours] : pairs[v]) {
      neighbours.push_back({other, ours, pairs[other][static_cast<int>(v)]});
      degree.add(ours, 1);
    }
  }
  return graph;
}

// Layer by layer from the source. It often suits a regular mesh better than what the search finds.
std::vector<int> breadth_first(const Core& core, const Graph& graph) {
  std::vector<int> order{core.source};
  std::vector<bool> seen(graph.degree.size());
  seen[core.source] = true;
  for (std::size_t i = 0; i < order.size(); ++i) {
    for (const Neighbour& neighbour : graph.neighbours[order[i]]) {
      if (!neighbour.ours.out || seen[neighbour.vertex]) continue;
      seen[neighbour.vertex] = true;
      order.push_back(neighbour.vertex);
    }
  }
  return order;
}

// The vertices with far more neighbours than most have, those with the most first.
std::vector<int> hubs_of(const Graph& graph) {
  constexpr std::size_t kMostHubs = 32;
  const auto degree = [&](int v) { return graph.neighbours[v].size(); };
  std::vector<int> vertices(graph.neighbours.size());
  std::iota(vertices.begin(), vertices.end(), 0);
  std::stable_sort(vertices.begin(), vertices.end(),
                   [&](int a, int b) { return degree(a) > degree(b); });
  const std::size_t usual = degree(vertices[vertices.size() / 2]);
  std::size_t count = 0;
  while (count < kMostHubs && degree(vertices[count]) > 2 * usual + 2) ++count;
  vertices.resize(count);
  return vertices;
}

// One search with one width of beam.
class Search {
 public:
  // If `with_the_flow`, no arc is laid before all that could make its tail live, loops apart.
  Search(const Core& core, const Graph& graph, bool with_the_flow, Pulse& pulse)
      : core_(core),
        graph_(graph),
        with_the_flow_(with_the_flow),
        pulse_(pulse),
        offers_(graph.degree.size()),
        touched_(graph.degree.size()) {}

  // Begins with all of `hubs`, or else with one of `starts`. Empty if every order is too wide.
  std::vector<int> run(const std::vector<int>& hubs, const std::vector<int>& starts,
                       std::size_t breadth) {
    const std::size_t n = graph_.degree.size();
    std::vector<Prefix> beam(1), next;
    beam[0].placed.resize(n);
    std::vector<Move> moves;
    for (int v : starts) moves.push_back({0, 0, 0, v});
    for (std::size_t length = 0; length < n; ++length) {
      if (length < hubs.size()) moves = {{0, 0, 0, hubs[length]}};
      choose(beam, moves, length ? breadth : moves.size());
      std::vector<int> children(beam.size());
      for (const Move& move : moves) ++children[move.from];
      next.clear();
      for (const Move& move : moves) {
        Prefix& from = beam[move.from];
        Prefix prefix = --children[move.from] ? from : std::move(from);
        place(prefix, move);
        if (prefix.open.size() <= kWidest) next.push_back(std::move(prefix));
      }
      beam.swap(next);
      if (beam.empty()) return {};
      moves.clear();
      const double before = steps;
      for (std::size_t i = 0; i < beam.size() && length + 1 < n; ++i) {
        offer(beam[i], static_cast<int>(i), moves);
        steps += n / 256.0;  // copying it
      }
      pulse_.count(static_cast<std::size_t>(steps - before), static_cast<double>(length) / n);
    }
    std::vector<int> order;
    for (int at = beam[0].last; at >= 0; at = trail_[at].second) {
      const int v = trail_[at].first;
      if (v < static_cast<int>(core_.vertices.size())) order.push_back(v);
    }
    std::reverse(order.begin(), order.end());
    return order;
  }

  double steps = 0;

 private:
  struct Open {
    int vertex;
    std::size_t cursor;  // all neighbours before it are placed
    Degree left;
  };
  struct Prefix {
    std::vector<Open> open;
    std::vector<bool> placed;
    Word hash = 0;
    double cost = 0;
    int last = -1;               // in trail_
    std::size_t downstream = 0;  // all of Graph::downstream before it is placed
  };
  struct Move {
    double score, cost;
    int from, vertex;
  };
  // What placing one vertex next would do.
  struct Offer {
    bool seen = false, early = false, feeds_placed = false;
    Degree met;
    Width change;
  };

  void tally(Width& width, int v, const Degree& left, int sign) const {
    width.exits += sign * (left.out > 0);
    width.entries += sign * (left.in > 0);
    width.deep += sign * (left.in > 0 && left.out < graph_.degree[v].out);
    width.memory += sign * (left.memory > 0);
  }

  // Keeps the best moves, and only one for each set of vertices.
  void choose(const std::vector<Prefix>& beam, std::vector<Move>& moves, std::size_t most) const {
    const auto better = [](const Move& a, const Move& b) {
      return std::tie(a.score, a.from, a.vertex) < std::tie(b.score, b.from, b.vertex);
    };
    const std::size_t shortlist = std::min(moves.size(), 4 * most);
    std::nth_element(moves.begin(), moves.begin() + shortlist, moves.end(), better);
    moves.resize(shortlist);
    std::sort(moves.begin(), moves.end(), better);
    std::unordered_set<Word> sets;
    std::size_t kept = 0;
    for (const Move& move : moves) {
      if (kept == most) break;
      if (sets.insert(beam[move.from].hash ^ graph_.hash[move.vertex]).second) moves[kept++] = move;
    }
    moves.resize(kept);
  }

  void place(Prefix& prefix, const Move& move) {
    const int v = move.vertex;
    Open entered{v, 0, graph_.degree[v]};
    for (const Neighbour& neighbour : graph_.neighbours[v]) {
      if (!prefix.placed[neighbour.vertex]) continue;
      entered.left.add(neighbour.ours, -1);
      touched_[neighbour.vertex] = &neighbour;
    }
    for (Open& open : prefix.open) {
      if (touched_[open.vertex]) open.left.add(touched_[open.vertex]->theirs, -1);
      touched_[open.vertex] = nullptr;
    }
    prefix.open.push_back(entered);
    const auto closed = [](const Open& open) { return open.left.total() == 0; };
    prefix.open.erase(std::remove_if(prefix.open.begin(), prefix.open.end(), closed),
                      prefix.open.end());
    prefix.placed[v] = true;
    prefix.hash ^= graph_.hash[v];
    prefix.cost = move.cost;
    trail_.emplace_back(v, prefix.last);
    prefix.last = static_cast<int>(trail_.size()) - 1;
  }

  // Adds a move for each neighbour of the frontier. Beside a hub the scores are only estimates.
  void offer(Prefix& prefix, int from, std::vector<Move>& moves) {
    Width width;
    int cut = 0;
    candidates_.clear();
    for (Open& open : prefix.open) {
      tally(width, open.vertex, open.left, 1);
      cut += open.left.total();
      const std::vector<Neighbour>& neighbours = graph_.neighbours[open.vertex];
      while (prefix.placed[neighbours[open.cursor].vertex]) ++open.cursor;
      const std::size_t end = std::min(neighbours.size(), open.cursor + kScan);
      steps += end - open.cursor;
      for (std::size_t i = open.cursor; i < end; ++i) {
        const Neighbour& neighbour = neighbours[i];
        if (prefix.placed[neighbour.vertex]) continue;
        Offer& offer = offers_[neighbour.vertex];
        if (!offer.seen) candidates_.push_back(neighbour.vertex);
        offer.seen = true;
        offer.early |= neighbour.theirs.waiting && open.left.waiting;
        offer.feeds_placed |= neighbour.ours.waiting > 0;
        offer.met.add(neighbour.theirs, 1);
        Degree left = open.left;
        left.add(neighbour.ours, -1);
        tally(offer.change, open.vertex, open.left, -1);
        tally(offer.change, open.vertex, left, 1);
      }
    }
    const std::size_t before = moves.size();
    for (int v : candidates_) {
      const Offer offer = std::exchange(offers_[v], {});
      Degree left = graph_.degree[v];
      left.add(offer.met, -1);
      if (with_the_flow_ && (offer.early || (offer.feeds_placed && left.waiting))) continue;
      Width after{width.exits + offer.change.exits, width.entries + offer.change.entries,
                  width.deep + offer.change.deep, width.memory + offer.change.memory};
      tally(after, v, left, 1);
      const double bits = after.log2_states(core_.directed);
      const double cost = prefix.cost + std::exp2(bits);
      // The frontier now counts most; then the cost so far, and the links that leave the frontier.
      const int links = cut - offer.met.total() + left.total();
      moves.push_back({bits + 0.3 * std::log2(cost) + 0.2 * links, cost, from, v});
    }
    if (moves.size() > before) return;
    // The vertex furthest upstream may always come next.
    while (prefix.placed[graph_.downstream[prefix.downstream]]) ++prefix.downstream;
    moves.push_back({std::numeric_limits<double>::max(),
                     prefix.cost + std::exp2(width.log2_states(core_.directed)), from,
                     graph_.downstream[prefix.downstream]});
  }

  const Core& core_;
  const Graph& graph_;
  bool with_the_flow_;
  Pulse& pulse_;
  std::vector<Offer> offers_;               // scratch, all empty between calls
  std::vector<const Neighbour*> touched_;   // scratch, all null between calls
  std::vector<int> candidates_;             // scratch
  std::vector<std::pair<int, int>> trail_;  // a vertex, and where its predecessor is
};

}  // namespace

Plan plan(const Network& core, double rival, const Poll& poll) {
  const Graph graph = graph_of(core);
  Pulse pulse(poll);
  std::mt19937_64 random;
  Plan best;
  double steps = 0;
  const auto consider = [&](const std::vector<int>& order) {
    if (order.empty()) return;
    steps += 20.0 * core.links.size();
    try {
      Plan plan{schedule(core, order), nullptr};
      plan.frontier = core.directed ? directed_frontier(core, plan.stages)
                                    : undirected_frontier(core, plan.stages);
      if (!best.frontier || plan.frontier->work < best.frontier->work) best = std::move(plan);
    } catch (const NoRoom&) {
      // Another order may be narrow enough.
    }
  };
  // The steps of search that a better order could pay back. However wide the frontier, n blocks
  // give no more than 2^n states.
  const auto worth = [&] {
    const double states = std::min({best.frontier ? best.frontier->work : kMostSteps / 2, rival,
                                    std::exp2(std::min(core.blocks, 100))});
    return std::min(kStepsPerState * states, kMostSteps);
  };
  std::vector<int> hubs;
  const auto search = [&](const std::vector<int>& starts, std::size_t breadth, bool with_the_flow) {
    const bool is_short = best.frontier && best.frontier->work < kShortSweep;
    if (is_short && steps > std::max(kStepsPerState * best.frontier->work / 3, kFreeSteps)) return;
    Search search(core, graph, with_the_flow, pulse);
    std::vector<int> order = search.run(hubs, starts, breadth);
    steps += search.steps;
    consider(order);
    std::reverse(order.begin(), order.end());
    consider(order);
  };
  consider(breadth_first(core, graph));
  for (std::size_t breadth = 1; breadth <= 4096; breadth *= 4) {
    const double before = best.frontier ? best.frontier->work : 0;
    if (core.directed) search({core.source}, breadth, true);
    search({core.source}, breadth, false);
    search({core.sink}, breadth, false);
    std::vector<int> anywhere(std::min(4 * breadth, core.vertices.size()));
    for (int& v : anywhere) v = static_cast<int>(random() % core.vertices.size());
    search(anywhere, breadth, false);
    // Vertices that nearly all others are joined to are best kept in the frontier from the start.
    const std::vector<int> all_hubs = hubs_of(graph);
    for (std::size_t count = 1; count < 2 * all_hubs.size(); count *= 2) {
      hubs.assign(all_hubs.begin(), all_hubs.begin() + std::min(count, all_hubs.size()));
      search({}, breadth, false);
    }
    hubs.clear();
    if (4 * steps > worth()) break;
    // Where the sweep is short anyway, a wider beam is tried only if the last one gained.
    if (breadth > 1 && before > 0 && before < kShortSweep && best.frontier->work > 0.9 * before)
      break;
  }
  if (!best.frontier) throw NoRoom("the frontier is too wide");
  return best;
}

}  // namespace rbd
