// A *table* stands for a part of the core that meets the rest at a few vertices, its *scope*. It
// holds a mass for each state: the chance that the part joins its scope in that way, given which
// vertices of the scope have failed. Parts share no block, so their masses multiply. A vertex is
// eliminated once all that touch it are one table, and only then is its own block weighed.
//
// A state in which the system has failed is carried along like any other, so Q is never 1 - P.
#include "elimination.hpp"

#include <array>
#include <numeric>

namespace rbd {
namespace {

constexpr std::uint32_t kOne = 0;
std::uint32_t mass_of(int block, bool works) {
  return block == kPerfect ? kOne : 1 + 2 * block + works;
}

// Vertices are numbered by their places in the scope.
struct State {
  std::array<std::uint8_t, kLargestBag> group{};  // the lowest vertex that each is joined to
  unsigned marked = 0;                            // the groups that hold an eliminated terminal
  unsigned down = 0;
  Fate fate = kOpen;  // once it is sealed, only `down` still counts

  static State apart() {
    State state;
    std::iota(state.group.begin(), state.group.end(), 0);
    return state;
  }

  void join(int a, int b) {
    const std::uint8_t low = std::min(group[a], group[b]), high = std::max(group[a], group[b]);
    if (low == high) return;
    for (std::uint8_t& label : group) label = label == high ? low : label;
    if (marked >> high & 1) marked = (marked ^ 1u << high) | 1u << low;
  }

  void seal(Fate now) { *this = {apart().group, 0, down, now}; }

  // Vertex i has a label of at most i, and no failed vertex is marked.
  Word key() const {
    Word key = 0;
    for (std::size_t i = 1; i < kLargestBag; ++i) key = key * (i + 1) + group[i];
    return ((key << kLargestBag | marked) << kLargestBag | down) << 2 | fate;
  }
};

struct Row {
  State state;
  std::uint32_t mass;
};

struct Piece {
  std::vector<int> scope;  // those that are eliminated last come first
  std::vector<Row> rows;
  int terminals = 0;  // that have been eliminated in it
};

class Recorder {
 public:
  Recorder(const Network& network, const std::vector<int>& order, std::size_t memory, Pulse& pulse)
      : network_(network),
        order_(order),
        memory_(memory),
        pulse_(pulse),
        is_terminal_(network.is_terminal()),
        turn_(order.size()),
        waiting_(order.size()) {
    for (std::size_t i = 0; i < order.size(); ++i) turn_[order[i]] = i;
    tape_.masses = 1 + 2 * network.blocks;
  }

  Tape run() {
    for (const Link& link : network_.links) file(of_link(link));
    Piece last;
    for (int v : order_) {
      done_ = static_cast<double>(turn_[v]) / order_.size();
      if (waiting_[v].empty()) throw std::invalid_argument("the kernel needs a connected core");
      last = without_last(all_of(std::move(waiting_[v])));
      if (!last.scope.empty()) {
        file(std::move(last));
      } else if (v != order_.back()) {
        throw std::invalid_argument("the kernel needs a connected core");
      }
    }
    tape_.works = tape_.failed = tape_.masses++;  // 0, unless a row says otherwise
    for (const Row& row : last.rows)
      (row.state.fate == kWorks ? tape_.works : tape_.failed) = row.mass;
    tape_.products.shrink_to_fit();
    return std::move(tape_);
  }

 private:
  auto later() const {
    return [this](int a, int b) { return turn_[a] > turn_[b]; };
  }
  bool can_fail(int v) const { return network_.vertices[v].block != kPerfect; }

  void file(Piece piece) {
    held_ += piece.rows.size();
    waiting_[piece.scope.back()].push_back(std::move(piece));
  }

  Piece of_link(const Link& link) const {
    Piece piece{{link.tail, link.head}, {}};
    std::sort(piece.scope.begin(), piece.scope.end(), later());
    const unsigned fallible = can_fail(piece.scope[0]) | can_fail(piece.scope[1]) << 1;
    for (unsigned down = 0; down < 4; ++down) {
      if (down & ~fallible) continue;
      State state = State::apart();
      state.down = down;
      if (down || link.block != kPerfect) {
        piece.rows.push_back({state, down ? kOne : mass_of(link.block, false)});
      }
      if (down) continue;
      state.join(0, 1);
      piece.rows.push_back({state, mass_of(link.block, true)});
    }
    return piece;
  }

  // Those of one scope are joined first, while they are small. Then the largest takes in the rest.
  Piece all_of(std::vector<Piece> pieces) {
    for (const Piece& piece : pieces) held_ -= piece.rows.size();
    std::stable_sort(pieces.begin(), pieces.end(), [](const Piece& a, const Piece& b) {
      return a.scope.size() != b.scope.size() ? a.scope.size() > b.scope.size() : a.scope < b.scope;
    });
    Piece whole;
    for (auto next = pieces.begin(); next != pieces.end();) {
      Piece alike = std::move(*next++);
      while (next != pieces.end() && next->scope == alike.scope) alike = both(alike, *next++);
      whole = whole.scope.empty() ? std::move(alike) : both(whole, alike);
    }
    return whole;
  }

  // The rows of a piece in a larger scope; and which vertices of that are its own.
  static std::pair<std::vector<Row>, unsigned> widened(const Piece& piece,
                                                       const std::vector<int>& scope) {
    std::array<std::uint8_t, kLargestBag> place{};
    unsigned own = 0;
    for (std::size_t i = 0, j = 0; i < piece.scope.size(); ++i) {
      while (scope[j] != piece.scope[i]) ++j;
      place[i] = static_cast<std::uint8_t>(j);
      own |= 1u << j;
    }
    std::vector<Row> rows;
    rows.reserve(piece.rows.size());
    for (const auto& [old, mass] : piece.rows) {
      State state = State::apart();
      state.fate = old.fate;
      for (std::size_t i = 0; i < piece.scope.size(); ++i) {
        state.group[place[i]] = place[old.group[i]];
        state.marked |= (old.marked >> i & 1) << place[i];
        state.down |= (old.down >> i & 1) << place[i];
      }
      rows.push_back({state, mass});
    }
    return {std::move(rows), own};
  }

  Piece both(const Piece& a, const Piece& b) {
    Piece piece{{}, {}, a.terminals + b.terminals};
    std::set_union(a.scope.begin(), a.scope.end(), b.scope.begin(), b.scope.end(),
                   std::back_inserter(piece.scope), later());
    const auto [left, in_a] = widened(a, piece.scope);
    auto [right, in_b] = widened(b, piece.scope);
    const unsigned common = in_a & in_b;  // the two must agree on which of these have failed
    const auto before = [common](const Row& x, const Row& y) {
      return (x.state.down & common) < (y.state.down & common);
    };
    std::stable_sort(right.begin(), right.end(), before);
    seen_.reset(1, left.size());
    for (const Row& x : left) {
      const auto [first, last] = std::equal_range(right.begin(), right.end(), x, before);
      make_room(piece, last - first);
      for (auto y = first; y != last; ++y) {
        State state = x.state;
        state.down |= y->state.down;
        if (state.fate || y->state.fate) {
          state.seal(state.fate ? state.fate : y->state.fate);
        } else {
          for (std::size_t i = 0; i < piece.scope.size(); ++i) {
            if (y->state.group[i] != i) state.join(static_cast<int>(i), y->state.group[i]);
            if (y->state.marked >> i & 1) state.marked |= 1u << state.group[i];
          }
        }
        add(piece, state, x.mass, y->mass);
      }
    }
    return piece;
  }

  Piece without_last(const Piece& whole) {
    const int v = whole.scope.back(), place = static_cast<int>(whole.scope.size()) - 1;
    Piece piece{
        {whole.scope.begin(), whole.scope.end() - 1}, {}, whole.terminals + is_terminal_[v]};
    seen_.reset(1, whole.rows.size());
    make_room(piece, whole.rows.size());
    for (auto [state, mass] : whole.rows) {
      const bool works = !(state.down >> place & 1);
      state.down &= ~(1u << place);
      if (!state.fate && is_terminal_[v]) state.marked |= 1u << state.group[place];
      // A group with its label has no other vertex, and can be joined to nothing more.
      if (state.marked >> place & 1) state.seal(is_whole(piece, state) ? kWorks : kFails);
      state.group[place] = static_cast<std::uint8_t>(place);
      add(piece, state, mass, mass_of(network_.vertices[v].block, works));
    }
    return piece;
  }

  // Whether all terminals are in one group.
  bool is_whole(const Piece& piece, const State& state) const {
    return piece.terminals == network_.terminals() && count_bits(state.marked) == 1;
  }

  void add(Piece& piece, State state, std::uint32_t a, std::uint32_t b) {
    if (is_whole(piece, state)) state.seal(kWorks);
    const Word key = state.key();
    const std::size_t row = seen_.insert<1>(&key, seen_.locate<1>(&key));
    if (row == piece.rows.size()) piece.rows.push_back({state, tape_.masses++});
    tape_.products.push_back({piece.rows[row].mass, a, b});
  }

  // The tape is copied as it grows, and each mass will be two numbers, or one and its weight.
  void make_room(const Piece& piece, std::size_t more) {
    const std::size_t bytes = 3 * sizeof(Product) * (tape_.products.size() + more) +
                              2 * sizeof(double) * tape_.masses + 2 * sizeof(Row) * held_ +
                              8 * sizeof(Row) * (piece.rows.size() + more);
    if (bytes > memory_ || tape_.masses > 1u << 31) throw NoRoom("the tables do not fit in memory");
    seen_.reserve(more);
    pulse_.count(more, done_);
  }

  const Network& network_;
  const std::vector<int>& order_;
  std::size_t memory_, held_ = 0;  // rows that wait
  Pulse& pulse_;
  std::vector<bool> is_terminal_;
  std::vector<std::size_t> turn_;
  std::vector<std::vector<Piece>> waiting_;  // by the first of their vertices to be eliminated
  Table seen_;
  Tape tape_;
  double done_ = 0;
};

}  // namespace

Elimination::Elimination(Network network, std::size_t memory, const Poll& poll)
    : Summed(std::move(network), memory), order_(decompose(network_, poll)) {}

void Elimination::record(const Poll& poll) {
  if (order_.order.empty()) throw NoRoom("the decomposition is too wide");
  Pulse pulse(poll);
  tape_ = Recorder(network_, order_.order, memory_, pulse).run();
}

template <class M>
std::vector<M> Elimination::masses(const std::vector<Sides<M>>& blocks, Pulse& pulse) const {
  constexpr std::size_t kRun = 1 << 14;
  if (!tape_.masses) throw std::invalid_argument("the kernel needs the elimination recorded");
  std::vector<M> mass(tape_.masses);
  mass[kOne] = M::one();
  for (int b = 0; b < network_.blocks; ++b) {
    mass[mass_of(b, false)] = blocks[b].q;
    mass[mass_of(b, true)] = blocks[b].p;
  }
  const std::size_t size = tape_.products.size();
  for (std::size_t first = 0; first < size; first += kRun) {
    for (std::size_t i = first, last = std::min(size, first + kRun); i < last; ++i) {
      const auto [to, a, b] = tape_.products[i];
      mass[to] = mass[to] + mass[a] * mass[b];
    }
    pulse.count(kRun / 4, static_cast<double>(first) / size);
  }
  return mass;
}

std::vector<Chance> Elimination::evaluate(const Cases& inputs, bool slopes, Side,
                                          const Poll& poll) {
  Pulse pulse(poll);
  return in_passes(inputs, slopes, tape_.masses, [&](const auto& blocks) {
    const auto mass = masses(blocks, pulse);
    return
        typename std::decay_t<decltype(blocks)>::value_type{mass[tape_.works], mass[tape_.failed]};
  });
}

// Backwards through the tape, from the smaller of P and Q. That gives its value with each block
// working, and with it failed.
std::vector<double> Elimination::gradient(const std::vector<Chance>& blocks, std::size_t,
                                          const Poll& poll) {
  Pulse pulse(poll);
  std::vector<Sides<Mass<1, false>>> sides;
  for (const Chance& block : blocks) sides.push_back({{{block.p}}, {{block.q}}});
  const auto mass = masses(sides, pulse);
  const bool from_p = mass[tape_.works].at[0] < mass[tape_.failed].at[0];
  std::vector<double> weight(mass.size()), slopes(blocks.size());
  weight[from_p ? tape_.works : tape_.failed] = from_p ? 1 : -1;
  for (auto step = tape_.products.rbegin(); step != tape_.products.rend(); ++step) {
    weight[step->a] += weight[step->to] * mass[step->b].at[0];
    weight[step->b] += weight[step->to] * mass[step->a].at[0];
  }
  for (int b = 0; b < network_.blocks; ++b) {
    slopes[b] = std::max(weight[mass_of(b, true)] - weight[mass_of(b, false)], 0.0);
  }
  return slopes;
}

}  // namespace rbd
