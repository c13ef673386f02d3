#ifndef tideline_base_scramble_h
#define tideline_base_scramble_h

#include <cstdint>

namespace tideline
{
  /** SplitMix64's mixing of bits. Unlike std::hash it is the same everywhere and for ever. */
  inline std::uint64_t scramble(std::uint64_t bits)
  {
    bits += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  /** A number from 0 to 1 that looks random, and depends on the key alone. */
  inline double uniform_random(const std::uint64_t key)
  {
    return static_cast<double>(scramble(key) >> 11) * 0x1p-53;
  }
} // namespace tideline

#endif
