// The one operation on a word that compilers spell differently.
#pragma once

#include "core.hpp"

#ifdef _MSC_VER
#include <intrin.h>
#endif

namespace rbd {

inline int lowest_bit(Word word) {
#ifdef _MSC_VER
  unsigned long index;
  _BitScanForward64(&index, word);
  return static_cast<int>(index);
#else
  return __builtin_ctzll(word);
#endif
}

}  // namespace rbd
