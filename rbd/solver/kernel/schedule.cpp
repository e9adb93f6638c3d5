#include "schedule.hpp"

#include <algorithm>
#include <tuple>

namespace rbd {
namespace {

// Each vertex, followed by its links to the vertices before it. Wires come first, as they cost no
// stage, and then the links that let their other end leave the frontier soonest.
std::vector<Event> events_in_order(const Core& core, const std::vector<int>& order) {
  std::vector<int> position(order.size()), unlaid(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) position[order[i]] = static_cast<int>(i);
  std::vector<std::vector<int>> back_links(order.size());
  for (std::size_t i = 0; i < core.links.size(); ++i) {
    const Link& link = core.links[i];
    const int later = position[link.tail] > position[link.head] ? link.tail : link.head;
    back_links[later].push_back(static_cast<int>(i));
    ++unlaid[link.tail];
    ++unlaid[link.head];
  }
  std::vector<Event> events;
  for (int vertex : order) {
    const auto rank = [&](int index) {
      const Link& link = core.links[index];
      const int other = link.tail == vertex ? link.head : link.tail;
      return std::tuple(link.block != kPerfect, unlaid[other], position[other], index);
    };
    std::vector<int>& links = back_links[vertex];
    std::sort(links.begin(), links.end(), [&](int a, int b) { return rank(a) < rank(b); });
    events.push_back({Event::kVertex, vertex, {}});
    for (int index : links) {
      events.push_back({Event::kLink, index, {}});
      --unlaid[core.links[index].tail];
      --unlaid[core.links[index].head];
    }
  }
  return events;
}

// Starts a stage. A junction that has only just entered moves into it, to keep the state small.
void begin_stage(Schedule& stages) {
  Stage next;
  next.remembered = stages.back().remembered;
  const Event& last = stages.back().events.back();
  if (last.kind == Event::kVertex && last.guard.kind == Guard::kAlways) {
    next.events.push_back(last);
    stages.back().events.pop_back();
  }
  stages.push_back(std::move(next));
}

}  // namespace

Schedule schedule(const Core& core, const std::vector<int>& order) {
  const auto block_of = [&](const Event& event) {
    return event.kind == Event::kVertex ? core.vertices[event.index].block
                                        : core.links[event.index].block;
  };
  const std::vector<Event> events = events_in_order(core, order);
  std::vector<int> places_left(core.blocks), slot(core.blocks, -1);
  for (const Event& event : events) {
    if (block_of(event) != kPerfect) ++places_left[block_of(event)];
  }

  Slots memory(64);
  Schedule stages(1);
  for (Event event : events) {
    const int block = block_of(event);
    if (block != kPerfect) {
      if (slot[block] < 0) {
        if (stages.back().block != kPerfect) begin_stage(stages);
        stages.back().block = block;
        if (places_left[block] > 1) {
          slot[block] = memory.take();
          stages.back().remember = Word{1} << slot[block];
        }
      }
      event.guard = block == stages.back().block
                        ? Guard{Guard::kDecided, 0}
                        : Guard{Guard::kRemembered, Word{1} << slot[block]};
      if (--places_left[block] == 0 && slot[block] >= 0) memory.release(slot[block]);
      stages.back().remembered = memory.used();
    }
    stages.back().events.push_back(event);
  }
  return stages;
}

}  // namespace rbd
