#include "signals.hpp"

#include <algorithm>

namespace rbd {

Signals::Signals(const Wiring& wiring)
    : wiring_(wiring), leaving_(wiring.joints.size()), entering_(wiring.joints.size()) {
  const std::size_t size = 1 + wiring.blocks + wiring.gates.size();
  readers_.resize(size);
  wired_.resize(size);
  now_.witness.resize(size);
  now_.values.assign(1 + wiring.blocks, true);
  now_.values[0] = false;
  for (const Wiring::Gate& gate : wiring.gates) {
    int count = 0;
    for (Line line : gate.inputs) {
      readers_[line >> 1].push_back(2 * static_cast<int>(now_.counts.size()) + (line & 1));
      count += holds(line);
    }
    now_.counts.push_back(count);
    now_.values.push_back(count >= gate.need);
  }
  for (const Wiring::Joint& joint : wiring.joints) wired_[joint.works >> 1] = true;
  for (std::size_t w = 0; w < wiring.wires.size(); ++w) {
    leaving_[wiring.wires[w].tail].push_back(static_cast<int>(w));
    entering_[wiring.wires[w].head].push_back(static_cast<int>(w));
    wired_[wiring.wires[w].works >> 1] = true;
  }
  search();
  fresh_ = now_;
}

void Signals::reset() { now_ = fresh_; }

void Signals::set(int block, bool up) {
  if (now_.values[1 + block] == up) return;
  changed(1 + block);
  while (!pending_.empty()) {
    const int gate = pending_.back(), signal = 1 + wiring_.blocks + gate;
    pending_.pop_back();
    if (now_.values[signal] != (now_.counts[gate] >= wiring_.gates[gate].need)) changed(signal);
  }
}

void Signals::changed(int signal) {
  const bool value = !now_.values[signal];
  now_.values[signal] = value;
  if (now_.up ? now_.witness[signal] : wired_[signal]) now_.stale = true;
  for (Line reader : readers_[signal]) {
    const int gate = reader >> 1, need = wiring_.gates[gate].need;
    if (value != (reader & 1) ? ++now_.counts[gate] == need : now_.counts[gate]-- == need) {
      pending_.push_back(gate);
    }
  }
}

bool Signals::system_up() {
  if (now_.stale) search();
  return now_.up;
}

void Signals::search() {
  now_.stale = false;
  if (wiring_.wires.size() == 1 && wiring_.joints.size() == 2) {  // the gates say it all
    const Line only = wiring_.wires[0].works;
    now_.witness[only >> 1] = true;
    now_.up = holds(only);
    return;
  }
  votes_.assign(wiring_.joints.size(), 0);
  used_.assign(wiring_.wires.size(), false);
  reached_.assign(1, 0);
  now_.up = false;
  for (std::size_t i = 0; i < reached_.size() && !now_.up; ++i) {
    for (int w : leaving_[reached_[i]]) {
      const int head = wiring_.wires[w].head;
      const Wiring::Joint& joint = wiring_.joints[head];
      if (head == 0 || votes_[head] == joint.need) continue;
      if (!holds(wiring_.wires[w].works) || !holds(joint.works)) continue;
      used_[w] = true;
      if (++votes_[head] < joint.need) continue;
      reached_.push_back(head);
      now_.up = now_.up || head == 1;
    }
  }
  if (!now_.up) return;
  std::fill(now_.witness.begin(), now_.witness.end(), false);
  needed_.assign(wiring_.joints.size(), false);
  needed_[1] = true;
  for (std::size_t i = reached_.size(); i-- > 1;) {
    if (!needed_[reached_[i]]) continue;
    now_.witness[wiring_.joints[reached_[i]].works >> 1] = true;
    for (int w : entering_[reached_[i]]) {
      if (!used_[w]) continue;
      needed_[wiring_.wires[w].tail] = true;
      now_.witness[wiring_.wires[w].works >> 1] = true;
    }
  }
}

}  // namespace rbd
