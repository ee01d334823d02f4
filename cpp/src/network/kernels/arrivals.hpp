// The random numbers of Gillespie's method: one word of a stream for each reaction.
#pragma once

#include "simd/streams.hpp"

namespace cellsense::CELLSENSE_ISA {

// The streams run on in lanes that have finished, so they must be for this use alone.
template <int K>
class Arrivals {
public:
    CELLSENSE_INLINE explicit Arrivals(const Streams<K>& streams) : streams_(streams) {
        next();
        next();
    }

    // Exponential, with mean 1. It is good to 7e-10 of itself.
    [[nodiscard]] CELLSENSE_INLINE const Real<K>& wait() const { return wait_; }
    // Uniform: where in the total propensity the reaction falls.
    [[nodiscard]] CELLSENSE_INLINE const Real<K>& share() const { return share_; }

    // Each number takes one half of a word for its leading bits, and the other half for the rest.
    // So both have 52 bits, and the two are independent down to a probability of 2e-10. A logarithm
    // is spread over two calls, so that its delays overlap with the caller's own.
    CELLSENSE_INLINE void next() {
        const Real<K> y = log_.s * log_.s;
        const Real<K> fitted_series =
            -1.999999998631318 -
            y * (0.6666681533814921 + y * (0.3997485051797189 + y * 0.2992439046627284));
        wait_ = log_.s * fitted_series - log_.octaves * ln_2;
        CELLSENSE_UNROLL
        for (int i = 0; i < K; ++i) {
            streams_.generate(i, 1, [&](int /*index*/, const Bits<1>& bits) {
                const LogParts<1> parts = split_for_log(uniform(swap_halves(bits)));
                set_part(share_, i, uniform(bits));
                set_part(log_.octaves, i, parts.octaves);
                set_part(log_.s, i, parts.s);
            });
        }
    }

private:
    Streams<K> streams_;
    Real<K> wait_ = 0.0, share_ = 0.0;
    LogParts<K> log_{0.0, 0.0};
};

}  // namespace cellsense::CELLSENSE_ISA
