#include "summed.hpp"

namespace rbd {

Summed::Summed(Network network, std::size_t memory)
    : network_(std::move(network)), memory_(memory) {
  std::vector<int> places(network_.blocks);
  bool fits = !network_.directed;
  const auto stands = [&](int block) { fits = fits && (block == kPerfect || !places[block]++); };
  for (const Vertex& vertex : network_.vertices) stands(vertex.block);
  for (const Link& link : network_.links) stands(link.block);
  if (!fits) throw std::invalid_argument("the kernel needs two-way links and no shared block");
}

const Decisions& Summed::decisions(std::size_t most, const Poll& poll) {
  constexpr double kHopeless = 1e13;      // states
  constexpr double kBytesPerEntry = 256;  // of the levels, before equal parts are shared
  constexpr double kLeastMemory = 1 << 24;
  const std::lock_guard lock(sweeping_);
  if (!sweep_) {
    const auto memory = static_cast<std::size_t>(
        std::min<double>(memory_, std::max(kLeastMemory, kBytesPerEntry * most)));
    if (memory <= too_little_) throw NoRoom("too many branches");
    try {
      auto sweep = std::make_unique<Sweep>(network_, memory, memory / (2.0 * sizeof(Target)), poll);
      if (sweep->work() > kHopeless || !sweep->record(poll)) throw NoRoom("too many branches");
      sweep_ = std::move(sweep);
    } catch (const NoRoom&) {
      too_little_ = memory;
      throw;
    }
  }
  return sweep_->decisions(most, poll);
}

}  // namespace rbd
