// One history of a plant: its units, crews and coming events.
#pragma once

#include <deque>
#include <limits>

#include "agenda.hpp"
#include "simulation.hpp"

namespace rbd {

constexpr double kNever = std::numeric_limits<double>::infinity();

class History {
 public:
  History(const Plant& plant, const Draw& draw);

  // Events after the horizon are not kept. `done` is the share of the histories that have ended.
  void start(double horizon, double done);
  double next_time();
  void step();  // to `next_time`
  bool up() const { return up_; }

 private:
  using Kind = Agenda::Kind;
  using Event = Agenda::Event;
  enum Mode { kRunning, kWaiting, kBroken };
  struct Unit {
    int group;
    Mode mode;
    double left, pace, since;  // life left at the age `since`, which runs down at `pace`
    std::uint64_t stamp;
  };
  struct Block {
    int first_unit, working, broken, state;  // `working` counts units that are no spares
    bool sound, asleep, switch_ok;           // a block that is not sound may be within its reserve
    std::uint64_t stamp;
  };
  struct Queue {
    int busy;
    std::deque<int> waiting;
  };
  struct Buffer {
    std::vector<double> values;
    std::size_t next = 0, drawn = 0;
  };

  double drawn(int stream);
  double drawn(const Duration& duration);
  bool happens(double chance);
  void plan(Kind kind, double after, int subject, std::uint64_t stamp);
  bool is_void(const Event& event) const;
  double age() const { return now_ - stopped_; }

  void begin(int group);
  void renew(int unit, Mode mode);
  void pace(int unit);
  void pace_all(int group);
  void renew_switch(int group);
  void fail(int unit);
  void await(int fault);
  void strike(int fault);
  double until_test(double first, double interval) const;
  void change_over(int group);
  void begin_repair(int unit);
  void mend(int unit);
  void jump(int group);
  void report(int group, bool sound);
  void show(int group, bool up);
  void apply(const Event& event);
  void settle();

  const Plant& plant_;
  const Draw& draw_;
  Signals signals_;
  std::vector<Buffer> buffers_;
  std::vector<Unit> units_;
  std::vector<Block> blocks_;
  std::vector<Queue> queues_;
  std::vector<std::pair<int, int>> roused_;  // a heap of blocks to look at, by minus their rank
  // Ageing has a clock of its own, which `stop_when_down` holds.
  Agenda ageing_, others_;
  Agenda* next_ = nullptr;  // null from a change until next_time() has looked again
  double now_ = 0, next_time_ = 0, stopped_ = 0, horizon_ = 0, done_ = 0;
  bool sound_ = true, up_ = true;
  std::uint64_t stamp_ = 0;
};

}  // namespace rbd
