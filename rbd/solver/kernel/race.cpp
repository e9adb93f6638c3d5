#include "race.hpp"

#include <cmath>
#include <future>
#include <optional>

#include "conjunctions.hpp"
#include "orders_race.hpp"
#include "search.hpp"
#include "separation.hpp"

namespace rbd {
namespace {

// All in steps of a diagram.
constexpr std::size_t kFirstTurn = 1 << 12, kLongestTurn = 1 << 19, kWorthAThread = 1 << 14;
constexpr double kHeadStart = 1 << 15;  // the diagrams', so that an easy core costs no more
constexpr std::size_t kStepOfSearch = 8, kRotationsPerStep = 2;
constexpr std::size_t kMostGates = 20000;  // for the search

// The search. While it is not far on, a share of its turns goes into a better tree to start anew.
class Seeker {
 public:
  explicit Seeker(const Gates& logic) : given_(logic) {}

  void run(std::size_t steps, std::size_t memory, Pulse& pulse) {
    try {
      if (!search_ || (spent_ > 16 * effort_ && search_->share_done() < 0.25)) separate(pulse);
      search_->run(steps / kStepOfSearch, memory, pulse);
      spent_ += steps;
    } catch (const NoRoom&) {
      give_up();
    }
  }
  void give_up() { out_ = true, search_.reset(); }

  bool is_out() const { return out_; }
  bool finished() const { return search_ && search_->finished(); }
  double spent() const { return spent_; }
  double share_done() const { return search_ ? search_->share_done() : 0; }
  std::size_t bytes() const { return search_ ? search_->bytes() : 0; }
  Products take_result() { return search_->take_result(); }

 private:
  void separate(Pulse& pulse) {
    if (!search_) logic_ = as_conjunctions(given_, kMostGates);
    if (logic_.gates.empty()) throw NoRoom("there is nothing to separate");
    effort_ = std::max<double>(spent_ * 1.5, 200 * logic_.gates.size() / kRotationsPerStep);
    Separation tree(logic_, ++tries_, pulse);
    tree.improve(static_cast<int>(std::min(effort_ * kRotationsPerStep / logic_.gates.size(), 2e4)),
                 pulse);
    if (search_ && tree.log_work() > log_work_ - 0.4) return;
    log_work_ = tree.log_work();
    search_.emplace(logic_, tree.order());
  }

  const Gates& given_;
  Gates logic_{};
  std::optional<Search> search_;
  double spent_ = 0, effort_ = 0, log_work_ = 0;
  Word tries_ = 0;
  bool out_ = false;
};

// The search gets a thread of its own, unless it is getting nowhere.
bool is_due(const Seeker& seeker, double spent_on_diagrams) {
  const bool stuck = seeker.spent() >= 2 * kWorthAThread && seeker.share_done() < 1e-4;
  return spent_on_diagrams >= kHeadStart + (stuck ? 32 * seeker.spent() : 0);
}

}  // namespace

std::shared_ptr<Part> race(const Gates& logic, Entrants entrants, double most_steps,
                           std::size_t memory, std::vector<int>& leader, const Poll& poll) {
  memory = std::min(memory, (std::size_t{1} << 30) / 2 * Nodes::kBytesPerNode);
  OrdersRace orders(logic);
  Seeker seeker(logic);
  if (entrants == Entrants::kDiagrams) seeker.give_up();
  leader = orders.leader().order;
  Pulse pulse(poll);
  bool crowded_out = false;
  for (double spent = 0; spent + seeker.spent() < most_steps;) {
    const bool alone = entrants == Entrants::kSearch || orders.empty();
    const bool seeks = !seeker.is_out() && (alone || is_due(seeker, spent));
    if (alone && !seeks) {
      if (!crowded_out) throw NoRoom("neither the diagram nor the search fits in memory");
      return race(logic, Entrants::kDiagrams, most_steps - spent, memory, leader, poll);
    }
    const std::vector<OrdersRace::Runner*> next = orders.next(alone ? 0 : 2 - seeks);
    const auto so_far = static_cast<std::size_t>(seeks ? seeker.spent() : next[0]->steps());
    const std::size_t turn =
        std::clamp(so_far / 4, seeks ? kWorthAThread : kFirstTurn, kLongestTurn);

    // Only this thread may poll, and only the search does.
    const auto take_turn = [&](OrdersRace::Runner* runner) { orders.run(*runner, turn, memory); };
    std::future<void> other;
    if (next.size() + seeks > 1) {
      const auto anyhow = std::launch::async | std::launch::deferred;
      other =
          std::async(turn < kWorthAThread ? std::launch::deferred : anyhow, take_turn, next.back());
    }
    seeks ? seeker.run(turn, memory, pulse) : take_turn(next[0]);
    if (other.valid()) other.get();
    for (const OrdersRace::Runner* runner : next) {
      if (runner->bdd->finished()) return runner->bdd->result();
    }
    if (seeker.finished()) return std::make_shared<Searched>(logic, seeker.take_result(), memory);
    spent += turn * next.size();

    // A search that is well on leaves the diagrams a share of the memory, and any other gives way.
    const bool leads = seeker.share_done() >= 0.02;
    if (seeker.bytes() + (alone || leads ? 0 : orders.leader().bytes()) > memory) seeker.give_up();
    const std::size_t room = memory - seeker.bytes();
    orders.review(leads && !seeker.is_out() ? std::min(room, memory / 6) : room);
    crowded_out |= !alone && orders.empty() && !seeker.is_out();
    if (!orders.empty()) leader = orders.leader().order;
    pulse.count(turn * next.size(), alone || leads || orders.empty()
                                        ? seeker.share_done()
                                        : orders.leader().share_done());
  }
  return nullptr;
}

const Decisions& OfGates::decisions(std::size_t most, const Poll& poll) {
  const std::lock_guard lock(building_);
  std::vector<int> leader;
  const double steps = 50.0 * most + 4 * kLongestTurn;
  if (!diagram_) diagram_ = race(logic_, Entrants::kDiagrams, steps, memory_, leader, poll);
  if (!diagram_) throw NoRoom("too many branches");
  return diagram_->decisions(most, poll);
}

}  // namespace rbd
