// Lanes of 32 bits, for compilers with vector types. A register holds the lanes of two registers of
// doubles: the first in the low half of each word, and the second in the high half.
#pragma once

#include "simd/elementary.hpp"

#ifdef CELLSENSE_VECTOR_TYPES

namespace cellsense::CELLSENSE_ISA::singles {

using native::Float;
using Signed = std::int32_t __attribute__((vector_size(8 * native::width)));
using Unsigned = std::uint32_t __attribute__((vector_size(8 * native::width)));

// How many hold K registers of doubles. An odd one out fills both halves.
template <int K>
inline constexpr int registers = (K + 1) / 2;

// Added to a number below 2^22, it leaves the nearest integer in the low bits.
inline constexpr float integer_shift = 0x1.8p23F;

template <int K>
CELLSENSE_INLINE constexpr int partner(int i) {
    return 2 * i + 1 < K ? 2 * i + 1 : 2 * i;
}

// Register i of the words' low halves.
template <int K>
CELLSENSE_INLINE Signed low_halves(const Bits<K>& words, int i) {
    return native::cast<Signed>(native::join(words.r[2 * i], words.r[partner<K>(i)] << 32U));
}

template <int K>
CELLSENSE_INLINE Signed high_halves(const Bits<K>& words, int i) {
    return native::cast<Signed>(native::join(words.r[2 * i] >> 32U, words.r[partner<K>(i)]));
}

CELLSENSE_INLINE Float to_float(Signed integers) {
    return __builtin_convertvector(integers, Float);
}

// Register i of the values, rounded to the nearest float.
template <int K>
CELLSENSE_INLINE Float rounded(const Real<K>& values, int i) {
    using HalfFloat = float __attribute__((vector_size(4 * native::width)));
    using HalfBits = std::uint32_t __attribute__((vector_size(4 * native::width)));
    Bits<2> words;
    for (int half = 0; half < 2; ++half) {
        const native::Real value = values.r[half == 0 ? 2 * i : partner<K>(i)];
        const auto bits = native::cast<HalfBits>(__builtin_convertvector(value, HalfFloat));
        words.r[half] = __builtin_convertvector(bits, native::Bits);
    }
    return native::cast<Float>(low_halves(words, 0));
}

// The way back, for integers that are not negative.
template <int K>
CELLSENSE_INLINE Real<K> widened(const Signed (&values)[registers<K>]) {
    Bits<K> words;
    for (int i = 0; i < K; ++i) {
        const auto pair = native::cast<native::Bits>(values[i / 2]);
        words.r[i] = i % 2 == 0 ? pair & 0xffffffffU : pair >> 32U;
    }
    return Real<K>::from_bits(words | Real<K>(0x1p52).bits()) - 0x1p52;
}

template <class Register>
CELLSENSE_INLINE Register least(Register a, Register b) {
    return a < b ? a : b;
}

template <class Register>
CELLSENSE_INLINE Register greatest(Register a, Register b) {
    return a > b ? a : b;
}

}  // namespace cellsense::CELLSENSE_ISA::singles

#endif
