// Draws from the distributions that the simulators need, over lanes. All but one are exact.
#pragma once

#include "simd/inversion.hpp"
#include "simd/rough_normals.hpp"
#include "simd/streams.hpp"

namespace cellsense::CELLSENSE_ISA {

template <int K>
class Random {
    using R = Real<K>;
    using M = Mask<K>;

public:
    explicit Random(const Streams<K>& initial) : streams(initial) {}

    Streams<K> streams;

    CELLSENSE_NOINLINE R normal() {
        has_spare_ = !has_spare_;
        if (!has_spare_) {
            return spare_;
        }
        const Bits<K> first = streams.bits();
        const Direction<K> pair = normal_pair(first, streams.bits());
        spare_ = pair.sin;
        return pair.cos;
    }

    // A normal draw in single precision, at under half the cost: for a method that is approximate.
    CELLSENSE_INLINE R rough_normal() {
#ifdef CELLSENSE_VECTOR_TYPES
        if (rough_left_ == 0) {
            draw_rough_normals(streams, rough_);
            rough_left_ = 4;
        }
        return rough_[--rough_left_];
#else
        return normal();
#endif
    }

    // The draws below serve `lanes` and are 0 elsewhere.

    CELLSENSE_NOINLINE R poisson(const R& mean, const M& lanes) {
        // From here on, rejection is quicker.
        constexpr double large = 45;
        const M small = mean < large;
        R count = 0.0;
        if (any(lanes & small)) {
            const auto ratio = [&](int i, double inverse) { return part(mean, i) * inverse; };
            count = by_inversion(exp(-mean), ratio, lanes & small);
        }
        if (any(lanes & ~small)) {
            count = count + large_poisson(max(mean, large), lanes & ~small);
        }
        return count;
    }

    // The time grows with the expected number of the rarer outcome, which must be below about 100.
    // `q` is 1 - p, given apart so that either may be tiny.
    CELLSENSE_NOINLINE R binomial(const R& trials, const R& p, const R& q, const M& lanes) {
        const R rarer = min(p, q);
        const R odds = rarer / max(p, q);
        const R top = odds * (trials + 1.0);
        const auto ratio = [&](int i, double inverse) {
            return part(top, i) * inverse - part(odds, i);
        };
        // Rounding may leave a trace of probability beyond the last trial.
        const R count = min(by_inversion(exp(trials * log1p(-rarer)), ratio, lanes), trials);
        return where(lanes, select(p <= q, count, trials - count));
    }

    // With scale 1, by Marsaglia and Tsang's rejection method.
    CELLSENSE_NOINLINE R gamma(const R& shape, const M& lanes) {
        const M boosted = lanes & (shape < 1.0);
        const R d = shape + where(boosted, R(1.0)) - 1.0 / 3;
        const R width = 1.0 / sqrt(9.0 * d);
        R result = 0.0;
        for (M pending = lanes; any(pending);) {
            const Bits<K> first = streams.bits(pending);
            const R t = width * normal_pair(first, streams.bits(pending)).cos;
            const R u = uniform(streams.bits(pending));
            const R root = 1.0 + t;
            // The log of the acceptance ratio is 3 d times the remainder of log(1 + t) after three
            // terms. A bound on that remainder settles nearly every draw.
            M accepted = (1.0 - u) * min(root, 1.0) > 0.75 * d * (t * t) * (t * t);
            const M unsure = pending & ~accepted & (root > 0.0);
            if (any(unsure)) {
                const R remainder = log1p(t) - t * (1.0 - t * (0.5 - t * (1.0 / 3)));
                accepted = accepted | (unsure & (log(u) < 3.0 * d * remainder));
            }
            result = select(pending & accepted, d * root * root * root, result);
            pending = pending & ~accepted;
        }
        if (any(boosted)) {
            const R factor = exp(log(uniform(streams.bits(boosted))) / shape);
            result = select(boosted, result * factor, result);
        }
        return result;
    }

    // When candidate j of n arrives, as a share of the time over which they are spread at random.
    CELLSENSE_INLINE R arrival(const R& j, const R& n, const M& lanes) {
        const R before = gamma(j, lanes);
        return before / (before + gamma(n - j + 1.0, lanes));
    }

private:
    // Box and Muller's transform. A spare low bit picks the half plane.
    CELLSENSE_INLINE static Direction<K> normal_pair(const Bits<K>& first, const Bits<K>& second) {
        const R radius = sqrt(-2.0 * log(uniform(first)));
        const Direction<K> unit = direction((uniform(second) - 0.5) * pi);
        return {R::from_bits((radius * unit.cos).bits() ^ (second << 63)), radius * unit.sin};
    }

    template <class Ratio>
    CELLSENSE_INLINE R by_inversion(const R& first, const Ratio& ratio, const M& lanes) {
        return walk_up(where(lanes, uniform(streams.bits(lanes))), where(lanes, first), ratio);
    }

    // Hormann's transformed rejection with squeeze (PTRS).
    CELLSENSE_INLINE R large_poisson(const R& mean, M pending) {
        constexpr double stirling_series[] = {1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680};
        const R b = 0.931 + 2.53 * sqrt(mean);
        const R a = 0.02483 * b - 0.059;
        const R hat = 1.1239 + 1.1328 / (b - 3.4);
        const R squeeze = 0.9277 - 3.6224 / (b - 2.0);
        R result = 0.0;
        while (any(pending)) {
            const R u = uniform(streams.bits(pending)) - 0.5;
            const R v = uniform(streams.bits(pending));
            const R margin = 0.5 - abs(u);
            const R steepness = 1.0 / margin;
            const R k = nearest((2.0 * a * steepness + b) * u + mean - 0.07);
            M accepted = (margin >= 0.07) & (v <= squeeze);
            const M unsure = pending & ~accepted & (k >= 0.0);
            if (any(unsure)) {
                const R n = max(k, 0.0) + 1.0;
                const R inverse = 1.0 / n;
                const R height = v * hat * sqrt(2 * pi * n) / (a * steepness * steepness + b);
                const R limit = (n - mean) + k * log(mean * inverse) -
                                inverse * polynomial(inverse * inverse, stirling_series);
                accepted = accepted | (unsure & (log(height) <= limit));
            }
            result = select(pending & accepted, k, result);
            pending = pending & ~accepted;
        }
        return result;
    }

    R spare_ = 0.0, rough_[4] = {0.0, 0.0, 0.0, 0.0};
    int rough_left_ = 0;
    bool has_spare_ = false;
};

}  // namespace cellsense::CELLSENSE_ISA
