// What Python hands over is checked here, so that the rest of the kernel can trust its indices.
// Each check throws std::invalid_argument, which Python sees as a ValueError.
#pragma once

#include "circuit.hpp"
#include "gates.hpp"
#include "simulation.hpp"
#include "stationary.hpp"

namespace rbd {

void require(bool holds, const char* what);

void check(const Core& core);
void check(const Gates& logic);
void check(const Decisions& decisions);
void check(const Circuit& circuit);
void check(const Circuit& circuit, const BlockTable& table, std::size_t rows);
void check(const Arrows& arrows, std::size_t count);
void check(const Plant& plant);

}  // namespace rbd
