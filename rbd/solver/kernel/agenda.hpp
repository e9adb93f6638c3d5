// The events to come, earliest first.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace rbd {

// A binary heap. Most events plan one more, so the place of one that is taken stays empty for the
// next to fill: that is one pass down the heap, where std::pop_heap and std::push_heap make three.
class Agenda {
 public:
  // Events at one moment come in this order, so that a repair as long as a reserve is in time.
  enum Kind { kMended, kFailed, kSwitchFailed, kJump, kOverrun, kSystemOverrun };
  struct Event {
    double time;
    Kind kind;
    int subject;
    std::uint64_t stamp;  // it is void if its subject has another by then
  };

  std::size_t size() const { return events_.size() - taken_; }
  void clear() { events_.clear(), taken_ = false; }

  void add(const Event& event) {
    if (taken_) return sink(event);
    std::size_t place = events_.size();
    events_.push_back(event);
    for (; place && before(event, events_[(place - 1) / 2]); place = (place - 1) / 2) {
      events_[place] = events_[(place - 1) / 2];
    }
    events_[place] = event;
  }

  // Null if there is none.
  const Event* first() {
    if (taken_) {
      const Event last = events_.back();
      events_.pop_back();
      taken_ = false;
      if (!events_.empty()) sink(last);
    }
    return events_.empty() ? nullptr : events_.data();
  }

  // The one that `first` has just shown.
  Event take() {
    taken_ = true;
    return events_[0];
  }

  template <class Test>
  void drop_if(Test test) {
    first();
    events_.erase(std::remove_if(events_.begin(), events_.end(), test), events_.end());
    std::sort(events_.begin(), events_.end(), before);
  }

 private:
  static bool before(const Event& a, const Event& b) {
    return a.time == b.time ? a.kind < b.kind : a.time < b.time;
  }

  void sink(const Event& event) {
    std::size_t place = 0;
    for (std::size_t child = 1; child < events_.size(); place = child, child = 2 * child + 1) {
      if (child + 1 < events_.size()) child += before(events_[child + 1], events_[child]);
      if (!before(events_[child], event)) break;
      events_[place] = events_[child];
    }
    events_[place] = event;
    taken_ = false;
  }

  std::vector<Event> events_;
  bool taken_ = false;  // the first place is empty
};

}  // namespace rbd
