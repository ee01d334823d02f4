// Draws a count by walking up its distribution until the probabilities add up to a uniform draw.
#pragma once

#include "simd/lanes.hpp"

namespace cellsense::CELLSENSE_ISA {

// 1 / (k + 1), as far as a distribution with a mean of 100 has probabilities above 1e-100.
inline constexpr struct Reciprocals {
    static constexpr int size = 512;
    double of_next[size]{};

    constexpr Reciprocals() {
        for (int k = 0; k < size; ++k) {
            of_next[k] = 1.0 / (k + 1);
        }
    }
} reciprocals;

// The probabilities start as P(0), and ratio(i, 1 / k) is P(k) / P(k - 1) for register i. A lane
// with a draw and a probability of 0 gets 0.
template <int K, class Ratio>
CELLSENSE_INLINE Real<K> walk_up(Real<K> draws, Real<K> probabilities, const Ratio& ratio) {
    constexpr int steps_between_tests = 4;
    Bits<K> counts = Real<K>(0x1p52).bits();
    Mask<1> walking = every_lane;
    for (int k = 0; k < Reciprocals::size && any(walking); k += steps_between_tests) {
        walking = 0;
        // A register at a time, or the values in between would not fit in the rest.
        CELLSENSE_UNROLL
        for (int i = 0; i < K; ++i) {
            Real<1> left = part(draws, i);
            Real<1> probability = part(probabilities, i);
            Bits<1> count = part(counts, i);
            CELLSENSE_UNROLL
            for (int step = 0; step < steps_between_tests; ++step) {
                left = left - probability;
                probability = probability * ratio(i, reciprocals.of_next[k + step]);
                count = raise_if_less(count, Real<1>(0.0), left);
            }
            // The second test ends the walk where rounding leaves the sum just short of 1.
            const Mask<1> goes_on = (left > 0.0) & (probability > 1e-100);
            walking = walking | goes_on;
            set_part(draws, i, where(goes_on, left));
            set_part(probabilities, i, where(goes_on, probability));
            set_part(counts, i, count);
        }
    }
    return Real<K>::from_bits(counts) - 0x1p52;
}

}  // namespace cellsense::CELLSENSE_ISA
