#include "simulation.hpp"

#include "history.hpp"

namespace rbd {

std::vector<Tally> simulate(const Plant& plant, const std::vector<double>& times,
                            std::size_t histories, std::vector<double>* lives, const Draw& draw,
                            const Poll& poll) {
  std::vector<Tally> tallies(times.size());
  History history(plant, draw);
  Pulse pulse(poll);
  for (std::size_t h = 0; h < histories; ++h) {
    const double done = static_cast<double>(h) / histories;
    history.start(lives || times.empty() ? kNever : times.back(), done);
    pulse.count(4 * plant.groups.size() + times.size() + 1, done);
    double now = 0, downtime = 0, failures = 0, life = history.up() ? kNever : 0;
    for (std::size_t next = 0;;) {
      const double coming = history.next_time();
      const bool up = history.up();
      for (; next < times.size() && times[next] < coming; ++next) {
        const double lost = downtime + (up ? 0 : times[next] - now);
        Tally& tally = tallies[next];
        tally.failed += life != kNever;
        tally.down += !up;
        tally.downtime += lost;
        tally.downtime_squares += lost * lost;
        tally.failures += failures;
        tally.failure_squares += failures * failures;
      }
      if (coming == kNever || (next == times.size() && (!lives || life != kNever))) break;
      if (!up) downtime += coming - now;
      now = coming;
      history.step();
      if (up && !history.up()) {
        failures += now > 0;
        life = std::min(life, now);
      }
      pulse.count(4, done);
    }
    if (lives) lives->push_back(life);
  }
  return tallies;
}

}  // namespace rbd
