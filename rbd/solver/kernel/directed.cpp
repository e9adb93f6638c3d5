// The frontier of a directed core: what is live, and what would become live.
//
// A vertex has a *column* (one bit) while it has arcs out still to be laid, and a *row* (a set of
// columns) while it has arcs in still to be laid. The row holds the columns that a signal at that
// vertex's input would make live. Invariants: the rows are transitively closed over the arcs laid
// so far, and hold no column that is live already. Only the source starts live, so a loop never
// feeds itself.
//
// An arc into a voter ends in a *port*: a column of its own, open for as long as the arc's tail
// might yet become live. A port that becomes live is counted, once; at the count that the voter
// needs, its row becomes live.
//
// A column is also marked live once all that it has still to feed is wired to live columns anyway.
// That changes no outcome, and makes states equal that differ only in what cannot matter.
#include <array>
#include <cmath>
#include <utility>

#include "frontier.hpp"

namespace rbd {
namespace {

constexpr int kNone = -1;
constexpr int kRows = 64;

// A state is unpacked into registers: the live columns, the rows, and a count for each row.
constexpr int kLive = 0;
constexpr int row_register(int row) { return 1 + row; }
constexpr int count_register(int row_register) { return row_register + kRows; }

// All ones if any bit is set. Without a comparison, so that loops vectorise on every processor.
constexpr Word if_any(Word bits) { return Word{0} - ((bits | (Word{0} - bits)) >> 63); }

struct Arc {
  int tail, head;
  bool wire;  // perfect, and into no voter
};

struct Voter {
  int row;  // a register
  Word need;
  Word possible;  // inputs that may still be counted after this step
  Word ports;
};

struct Step {
  enum Kind { kSet, kClear, kArc, kPort, kVote, kImply, kCloseColumns } kind;
  int target;   // a register; kArc: the head's row
  Word column;  // kArc, kPort: the tail's
  Word port;
  Guard guard;
  std::vector<int> rows;  // the registers of all open rows
  std::vector<Voter> voters;
  std::vector<Word> covers;  // kImply: one column of each of these sets must be live
};

struct Field {
  int target, word, shift;
  Word mask;
};

// How the registers are packed between two stages.
struct Layout {
  std::vector<Field> fields;
  std::size_t words = 1;
  int used = 0;  // bits of the last word

  void add(int target, Word largest) {
    int bits = 1;
    while (bits < 64 && largest >> bits) ++bits;
    if (used + bits > 64) {
      ++words;
      used = 0;
    }
    fields.push_back({target, static_cast<int>(words) - 1, used, ~Word{0} >> (64 - bits)});
    used += bits;
  }
};

struct Part {
  std::vector<Step> steps;
  Layout layout;  // after the steps
  std::vector<int> rows;
  Word sink = 0;  // its column, once it has entered
  bool source_entered = false, sink_closed = false;
};

// The arcs of a link that can matter: none leads into the source or out of the sink.
std::vector<Arc> arcs_of(const Core& core, const Link& link) {
  std::vector<Arc> arcs;
  const auto add = [&](int tail, int head) {
    if (head == core.source || tail == core.sink) return;
    arcs.push_back({tail, head, link.block == kPerfect && core.vertices[head].need == 1});
  };
  add(link.tail, link.head);
  if (link.two_way) add(link.head, link.tail);
  return arcs;
}

// For each vertex, the number of the last arc whose laying can make it live.
std::vector<int> settling_times(std::size_t vertices, const std::vector<Arc>& arcs) {
  std::vector<std::vector<int>> heads(vertices);
  for (const Arc& arc : arcs) heads[arc.tail].push_back(arc.head);
  std::vector<int> settled(vertices, kNone), stack;
  for (int time = static_cast<int>(arcs.size()) - 1; time >= 0; --time) {
    stack.push_back(arcs[time].head);
    while (!stack.empty()) {
      const int v = stack.back();
      stack.pop_back();
      if (settled[v] != kNone) continue;
      settled[v] = time;
      stack.insert(stack.end(), heads[v].begin(), heads[v].end());
    }
  }
  return settled;
}

// Gives out the rows and columns, and writes the steps of each stage.
class Compiler {
 public:
  Compiler(const Core& core, const Schedule& stages) : core_(core), at_(core.vertices.size()) {
    std::vector<Arc> arcs;
    for (const Stage& stage : stages) {
      for (const Event& event : stage.events) {
        if (event.kind == Event::kVertex) continue;
        for (const Arc& arc : arcs_of(core, core.links[event.index])) arcs.push_back(arc);
      }
    }
    for (const Arc& arc : arcs) {
      ++at_[arc.tail].outputs;
      at_[arc.tail].arcs.push_back(arc);
      ++at_[arc.head].inputs;
    }
    settled_ = settling_times(at_.size(), arcs);
  }

  Part compile(const Stage& stage) {
    part_.steps.reserve(8);
    for (const Event& event : stage.events) {
      if (event.kind == Event::kVertex) {
        enter(event.index, event.guard);
      } else {
        for (const Arc& arc : arcs_of(core_, core_.links[event.index])) lay(arc, event.guard);
      }
    }
    imply();
    part_.rows = open_rows();
    part_.layout = {};
    part_.layout.add(kLive, columns_.used());
    for (int v : entries_) {
      part_.layout.add(at_[v].row, columns_.used());
      if (is_voter(v)) part_.layout.add(count_register(at_[v].row), core_.vertices[v].need);
    }
    auto steps = std::exchange(part_.steps, {});
    Part part = part_;
    part.steps = std::move(steps);
    return part;
  }

  Width width(const Stage& stage) const {
    Width width{count_bits(columns_.used() & ~part_.sink), 0, 0, count_bits(stage.remembered)};
    for (int v : entries_) {
      ++width.entries;
      width.deep += at_[v].leads_on();
    }
    for (int v : exits_) width.implied += !at_[v].covers.empty();
    return width;
  }

 private:
  struct Place {
    int inputs = 0;  // arcs in that are not laid, and open ports
    int outputs = 0;
    int row = kNone, column = kNone;
    std::vector<Arc> arcs;     // out, in order; the last `outputs` are not laid
    std::vector<Word> covers;  // as last emitted
    Word wired = 0;            // within `imply`: the columns with a wire to it still to be laid

    bool leads_on() const { return outputs < static_cast<int>(arcs.size()); }
  };
  struct Port {
    int voter, column, closes;
  };

  static Word bit(int column) { return Word{1} << column; }
  bool is_voter(int v) const { return core_.vertices[v].need > 1; }

  std::vector<int> open_rows() const {
    std::vector<int> rows;
    rows.reserve(entries_.size());
    for (int v : entries_) rows.push_back(at_[v].row);
    return rows;
  }

  Step& emit(Step::Kind kind, int target, Word column = 0, Guard guard = {}) {
    return part_.steps.emplace_back(Step{kind, target, column, 0, guard, open_rows(), {}, {}});
  }

  void enter(int v, Guard guard) {
    Place& place = at_[v];
    place.column = columns_.take();
    if (v == core_.sink) part_.sink = bit(place.column);
    if (place.outputs) exits_.push_back(v);
    if (v == core_.source) {
      part_.source_entered = true;
      emit(Step::kSet, kLive, bit(place.column));
      return;
    }
    place.row = row_register(rows_.take());
    entries_.push_back(v);
    emit(Step::kClear, place.row);
    if (is_voter(v)) emit(Step::kClear, count_register(place.row));
    emit(Step::kSet, place.row, bit(place.column), guard);
  }

  void lay(const Arc& arc, Guard guard) {
    Place& tail = at_[arc.tail];
    if (is_voter(arc.head)) {
      ports_.push_back({arc.head, columns_.take(), settled_[arc.tail]});
      emit(Step::kPort, kNone, bit(tail.column), guard).port = bit(ports_.back().column);
    } else {
      emit(Step::kArc, at_[arc.head].row, bit(tail.column), guard);
      --at_[arc.head].inputs;
    }
    Word closing = ports_.empty() ? 0 : vote();
    if (--tail.outputs == 0) {
      closing |= bit(tail.column);
      exits_.erase(std::find(exits_.begin(), exits_.end(), arc.tail));
    }
    close_rows();
    if (closing) emit(Step::kCloseColumns, kNone, closing);
    for (int column = 0; closing; ++column, closing >>= 1) {
      if (closing & 1) columns_.release(column);
    }
    ++time_;
  }

  // Counts the ports that have become live. Returns those that can change no more.
  Word vote() {
    const auto closes = [&](const Port& port) { return port.closes <= time_; };
    Word closing = 0;
    Step& step = emit(Step::kVote, kNone);
    for (int v : entries_) {
      Word ports = 0;
      for (const Port& port : ports_) {
        if (port.voter != v) continue;
        ports |= bit(port.column);
        if (!closes(port)) continue;
        closing |= bit(port.column);
        --at_[v].inputs;
      }
      if (!ports) continue;
      step.voters.push_back({at_[v].row, static_cast<Word>(core_.vertices[v].need),
                             static_cast<Word>(at_[v].inputs), ports});
    }
    ports_.erase(std::remove_if(ports_.begin(), ports_.end(), closes), ports_.end());
    return closing;
  }

  void imply() {
    constexpr int kMostArcs = 8;  // of one vertex, that are looked at
    const auto each_wire = [&](auto act) {
      for (int v : exits_) {
        const Place& place = at_[v];
        const auto first = place.arcs.end() - place.outputs;
        for (auto arc = first; arc != first + std::min(place.outputs, kMostArcs); ++arc) {
          if (arc->wire) act(at_[arc->head].wired, bit(place.column));
        }
      }
    };
    each_wire([](Word& wired, Word column) { wired |= column; });
    std::vector<Word> covers;
    for (int v : exits_) {
      Place& place = at_[v];
      if (place.outputs > kMostArcs) continue;
      covers.clear();
      for (auto arc = place.arcs.end() - place.outputs; arc != place.arcs.end(); ++arc) {
        covers.push_back(at_[arc->head].wired & ~bit(place.column));
      }
      if (std::count(covers.begin(), covers.end(), Word{0})) covers.clear();
      if (covers != place.covers && !covers.empty()) {
        emit(Step::kImply, kNone, bit(place.column)).covers = covers;
      }
      place.covers = covers;
    }
    each_wire([](Word& wired, Word) { wired = 0; });
  }

  void close_rows() {
    const auto closed = [&](int v) { return at_[v].inputs == 0; };
    for (int v : entries_) {
      if (!closed(v)) continue;
      rows_.release(at_[v].row - row_register(0));
      if (v == core_.sink) part_.sink_closed = true;
    }
    entries_.erase(std::remove_if(entries_.begin(), entries_.end(), closed), entries_.end());
  }

  const Core& core_;
  std::vector<Place> at_;
  std::vector<int> settled_, entries_, exits_;
  std::vector<Port> ports_;
  Slots rows_{kRows}, columns_{64};
  Part part_;
  int time_ = 0;
};

class Directed final : public Frontier {
 public:
  Directed(const Core& core, const Schedule& stages) : parts_(1) {
    parts_[0].layout.add(kLive, 0);
    parts_.reserve(1 + stages.size());
    Compiler compiler(core, stages);
    for (const Stage& stage : stages) {
      parts_.push_back(compiler.compile(stage));
      work += std::exp2(compiler.width(stage).log2_states(true));
    }
  }

  std::size_t words(std::size_t done) const override { return parts_[done].layout.words; }

  void advance(std::size_t stage, const Batch& batch) override {
    registers_.resize(1 + 2 * kRows);
    for (const Field field : parts_[stage].layout.fields) {
      Register& target = registers_[field.target];
      const Word* from = batch.before + field.word;
      const std::size_t stride = batch.before_stride;
      batch.where({},
                  [&](std::size_t i) { target[i] = from[i * stride] >> field.shift & field.mask; });
    }
    const Part& part = parts_[stage + 1];
    for (const Step& step : part.steps) run(step, batch);
    judge(part, batch);
    for (const Field field : part.layout.fields) {
      const Register& source = registers_[field.target];
      Word* to = batch.after + field.word;
      const std::size_t stride = batch.after_stride;
      batch.where({}, [&](std::size_t i) {
        to[i * stride] = (field.shift ? to[i * stride] : 0) | source[i] << field.shift;
      });
    }
  }

 private:
  using Register = std::array<Word, kBatch>;

  void run(const Step& step, const Batch& batch) {
    Register& live = registers_[kLive];
    const Word column = step.column;
    switch (step.kind) {
      case Step::kClear:
        std::fill_n(registers_[step.target].begin(), batch.size, 0);
        break;
      case Step::kSet: {
        Register& target = registers_[step.target];
        batch.where(step.guard, [&](std::size_t i) { target[i] |= column; });
        break;
      }
      case Step::kArc:
      case Step::kPort: {
        if (step.kind == Step::kArc && step.rows.size() == 1 && step.guard.kind == Guard::kAlways) {
          // The usual case with the flow: the head's row is the only one.
          Register& row = registers_[step.target];
          batch.where({}, [&](std::size_t i) {
            live[i] |= row[i] & if_any(live[i] & column);
            row[i] &= ~live[i];
          });
          break;
        }
        Register gain;
        if (step.kind == Step::kArc) {
          std::copy_n(registers_[step.target].begin(), batch.size, gain.begin());
        } else {
          std::fill_n(gain.begin(), batch.size, step.port);
        }
        const auto gained = [&](Word set, std::size_t i) {
          return set | (gain[i] & if_any(set & column));
        };
        batch.where(step.guard, [&](std::size_t i) { live[i] = gained(live[i], i); });
        for (int r : step.rows) {
          Register& row = registers_[r];
          batch.where(step.guard, [&](std::size_t i) { row[i] = gained(row[i], i) & ~live[i]; });
        }
        break;
      }
      case Step::kVote:
        batch.where({}, [&](std::size_t i) { vote(step, i); });
        break;
      case Step::kImply: {
        Register implied;
        std::fill_n(implied.begin(), batch.size, column);
        for (const Word cover : step.covers) {
          batch.where({}, [&](std::size_t i) { implied[i] &= if_any(live[i] & cover); });
        }
        batch.where({}, [&](std::size_t i) { live[i] |= implied[i]; });
        for (int r : step.rows) {
          Register& row = registers_[r];
          batch.where({}, [&](std::size_t i) { row[i] &= ~implied[i]; });
        }
        break;
      }
      case Step::kCloseColumns:
        batch.where({}, [&](std::size_t i) { live[i] &= ~column; });
        for (int r : step.rows) {
          Register& row = registers_[r];
          batch.where({}, [&](std::size_t i) { row[i] &= ~column; });
        }
        break;
    }
  }

  void vote(const Step& step, std::size_t i) {
    Word& live = registers_[kLive][i];
    const auto erase = [&](Word columns) {
      for (int r : step.rows) registers_[r][i] &= ~columns;
    };
    for (bool fired = true; fired;) {
      fired = false;
      for (const Voter& voter : step.voters) {
        if (!(live & voter.ports)) continue;
        Word& count = registers_[count_register(voter.row)][i];
        count += count_bits(live & voter.ports);
        live &= ~voter.ports;
        if (count < voter.need) continue;
        live |= registers_[voter.row][i];
        erase(live);
        fired = true;
      }
    }
    // A voter that has nothing to add, or cannot reach its count, is forgotten.
    for (const Voter& voter : step.voters) {
      Word& row = registers_[voter.row][i];
      Word& count = registers_[count_register(voter.row)][i];
      if (row && count + voter.possible >= voter.need) continue;
      row = count = 0;
      erase(voter.ports);
    }
  }

  void judge(const Part& part, const Batch& batch) {
    const Word sink = part.sink;
    Register reachable{};
    for (int r : part.rows) {
      Register& row = registers_[r];
      batch.where({}, [&](std::size_t i) {
        if (row[i] & sink) row[i] = sink;  // what else it reaches no longer matters
        reachable[i] |= row[i];
      });
    }
    const Register& live = registers_[kLive];
    const bool source_entered = part.source_entered, sink_closed = part.sink_closed;
    batch.where({}, [&](std::size_t i) {
      const bool lost = (source_entered && !live[i]) || (sink_closed && !(reachable[i] & sink));
      batch.fate[i] = live[i] & sink ? kWorks : lost ? kFails : kOpen;
    });
  }

  std::vector<Part> parts_;  // parts_[n] ends with n stages through
  std::vector<Register> registers_;
};

}  // namespace

std::unique_ptr<Frontier> directed_frontier(const Core& core, const Schedule& stages) {
  return std::make_unique<Directed>(core, stages);
}

}  // namespace rbd
