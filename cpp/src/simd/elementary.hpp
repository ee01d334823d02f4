// Elementary functions over lanes, good to about 1e-15 unless rough. The C library's are neither
// vectorised everywhere nor the same everywhere.
#pragma once

#include "simd/lanes.hpp"

namespace cellsense::CELLSENSE_ISA {

inline constexpr double pi = 3.141592653589793;
inline constexpr double ln_2 = 0.6931471805599453;

// Added to a number below 2^51, it leaves the nearest integer in the low bits.
inline constexpr double integer_shift = 0x1.8p52;

template <int K>
CELLSENSE_INLINE Real<K> nearest(const Real<K>& x) {
    return (x + integer_shift) - integer_shift;
}

template <int K>
CELLSENSE_INLINE Real<K> abs(const Real<K>& x) {
    return Real<K>::from_bits(x.bits() & (every_lane >> 1U));
}

template <int K>
CELLSENSE_INLINE Real<K> clamp(const Real<K>& x, const typename Real<K>::In& low,
                               const typename Real<K>::In& high) {
    return min(max(x, low), high);
}

// c[0] + c[1] x + ..., as two interleaved halves for a shorter chain of dependent steps.
template <int K, int N>
CELLSENSE_INLINE Real<K> polynomial(const Real<K>& x, const double (&c)[N]) {
    static_assert(N % 2 == 0);
    const Real<K> x2 = x * x;
    Real<K> even = c[N - 2];
    Real<K> odd = c[N - 1];
    for (int i = N - 4; i >= 0; i -= 2) {
        even = even * x2 + c[i];
        odd = odd * x2 + c[i + 1];
    }
    return even + odd * x;
}

template <int K>
struct Exponential {
    Real<K> value, minus_one;
};

// Saturates beyond |x| = 700.
template <int K>
CELLSENSE_INLINE Exponential<K> exponential(const Real<K>& argument) {
    constexpr double ln_2_high = 0x1.62e42fee00000p-1;
    constexpr double ln_2_low = 0x1.a39ef35793c76p-33;
    constexpr double inverse_factorials[] = {
        1.0,        1.0 / 2,     1.0 / 6,      1.0 / 24,      1.0 / 120,      1.0 / 720,
        1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600};
    const Real<K> x = clamp(argument, -700.0, 700.0);
    const Real<K> shifted = x * (1 / ln_2) + integer_shift;
    const Real<K> octaves = shifted - integer_shift;
    const Real<K> rest = (x - octaves * ln_2_high) - octaves * ln_2_low;
    const Real<K> scale = Real<K>::from_bits((shifted.bits() + 1023) << 52);
    const Real<K> excess = scale * rest * polynomial(rest, inverse_factorials);
    return {excess + scale, excess + (scale - 1.0)};
}

template <int K>
CELLSENSE_INLINE Real<K> exp(const Real<K>& x) {
    return exponential(x).value;
}

template <int K>
CELLSENSE_INLINE Real<K> expm1(const Real<K>& x) {
    return exponential(x).minus_one;
}

// For x <= 0, in half the time. It is the exponential of a number within 2e-8 |x| of x.
template <int K>
CELLSENSE_INLINE Exponential<K> rough_exponential(const Real<K>& x) {
    constexpr double series[] = {0.693147188,    0.2402265076,   0.05550357114,
                                 0.009618082557, 0.001339086336, 0.0001545316294};
    const Real<K> power = max(x * (1 / ln_2), -1000.0);
    const Real<K> shifted = power + (integer_shift + 1023);
    const Real<K> rest = power - (shifted - (integer_shift + 1023));
    const Real<K> scale = Real<K>::from_bits(shifted.bits() << 52);
    const Real<K> excess = scale * rest * polynomial(rest, series);
    return {excess + scale, excess + (scale - 1.0)};
}

// The logarithm is octaves ln 2 + 2 atanh(s), and |s| < 0.172.
template <int K>
struct LogParts {
    Real<K> octaves, s;
};

template <int K>
CELLSENSE_INLINE LogParts<K> split_for_log(const Real<K>& x) {
    // Split x into 2^octaves times a mantissa between sqrt(1/2) and sqrt(2).
    const Bits<K> one = Real<K>(1.0).bits();
    const Bits<K> biased = (x.bits() + (one - Real<K>(0.7071067811865476).bits())) >> 52;
    const Real<K> mantissa = Real<K>::from_bits(x.bits() - (biased << 52) + one);
    const Real<K> octaves = Real<K>::from_bits(biased | Real<K>(0x1p52).bits()) - (0x1p52 + 1023);
    return {octaves, (mantissa - 1.0) / (mantissa + 1.0)};
}

// For positive, normal x.
template <int K>
CELLSENSE_INLINE Real<K> log(const Real<K>& x) {
    constexpr double atanh_series[] = {2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,
                                       2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
    const auto [octaves, s] = split_for_log(x);
    return octaves * ln_2 + s * polynomial(s * s, atanh_series);
}

template <int K>
CELLSENSE_INLINE Real<K> log1p(const Real<K>& x) {
    const Real<K> sum = 1.0 + x;
    return log(sum) + (x - (sum - 1.0)) / sum;
}

template <int K>
struct Direction {
    Real<K> cos, sin;
};

// For |angle| <= pi / 2, through the half angle.
template <int K>
CELLSENSE_INLINE Direction<K> direction(const Real<K>& angle) {
    constexpr double sine_series[] = {
        1.0,          -1.0 / 6,        1.0 / 120,        -1.0 / 5040,
        1.0 / 362880, -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000};
    const Real<K> half = 0.5 * angle;
    const Real<K> sine = half * polynomial(half * half, sine_series);
    const Real<K> sine_squared = sine * sine;
    return {1.0 - 2.0 * sine_squared, 2.0 * sine * sqrt(1.0 - sine_squared)};
}

// The least and the greatest value in any lane.
template <int K>
CELLSENSE_INLINE void extremes(const Real<K>& x, double& least, double& greatest) {
    Real<1> low = part(x, 0);
    Real<1> high = low;
    for (int i = 1; i < K; ++i) {
        low = min(part(x, i), low);
        high = max(part(x, i), high);
    }
    double lows[Real<1>::lanes];
    double highs[Real<1>::lanes];
    low.store(lows);
    high.store(highs);
    least = lows[0];
    greatest = highs[0];
    for (std::size_t lane = 1; lane < Real<1>::lanes; ++lane) {
        least = lows[lane] < least ? lows[lane] : least;
        greatest = highs[lane] > greatest ? highs[lane] : greatest;
    }
}

}  // namespace cellsense::CELLSENSE_ISA
