// Applies a batch of candidates in single precision, on twice the lanes. It gives up if rounding
// could have changed a decision, so it has the result of double precision or none.
#pragma once

#include "push_pull/kernels/counts.hpp"
#include "simd/singles.hpp"
#include "simd/streams.hpp"

namespace cellsense::CELLSENSE_ISA {

inline constexpr int candidates_per_batch = 64;

#ifdef CELLSENSE_VECTOR_TYPES

template <int K>
class Shortcut {
    using R = Real<K>;
    using Float = singles::Float;
    using Signed = singles::Signed;
    using Unsigned = singles::Unsigned;
    static constexpr int N = singles::registers<K>;

public:
    CELLSENSE_INLINE Shortcut(const Molecules& molecules, const R& binding, const R& bound)
        : molecules_(molecules) {
        const Rates& k = molecules.rates;
        const R scale = range / max(bound, 1e-290);
        // A rate beyond the range outgrows the bound with one molecule, whatever its size.
        const auto scaled = [&](const R& rate, int i) {
            return singles::rounded(min(rate * scale, 2.0 * range), i);
        };
        for (int i = 0; i < N; ++i) {
            rates_[i] = {scaled(binding, i),  scaled(k.k2, i), scaled(k.kf, i),
                         scaled(k.kf_rev, i), scaled(k.kr, i), scaled(k.kr_rev, i)};
        }
    }

    // Each of `lanes` takes the first `left` of the batch. If one is in doubt, or comes near its
    // bound, this returns false and changes nothing.
    CELLSENSE_NOINLINE bool apply(Counts<K>& counts, Streams<K>& streams, int size, const R& left,
                                  const Mask<K>& lanes) const {
        Streams<K> ahead = streams;
        ahead.bits();  // the candidates' last bits
        const bool reversible = molecules_.rates.kf_rev != 0 || molecules_.rates.kr_rev != 0;
        const Moves moves = reversible ? walk<true>(counts, ahead, size, left)
                                       : walk<false>(counts, ahead, size, left);
        if (any(lanes & moves.doubtful)) {
            return false;
        }
        counts = {counts.RL + where(lanes, moves.RL), counts.x_active + where(lanes, moves.x)};
        streams = ahead;  // NOLINT(*-use-std-move): moving lanes is copying them
        return true;
    }

private:
    // Propensities are scaled so that the bound is the range of a candidate's 32 bits.
    static constexpr float range = 0x1p32F;
    // A propensity has 8 roundings at most, and its distance from a candidate fewer than 3 more.
    static constexpr float slack = 16 * 0x1p-24F * range;

    struct ScaledRates {
        Float binding, k2, kf, kf_rev, kr, kr_rev;
    };

    struct Moves {
        R RL, x;
        Mask<K> doubtful;
    };

    // One register's way through a batch.
    struct Walker {
        // The changes in RL and in RL + x*, since each edge of a slot moves just one of these.
        // Added to integer_shift, they count as integers and subtract as floats.
        Signed RL, both;
        CountsOf<Float> on, off;  // at the start, less that shift
        // As unsigned, the bits of a negative float are large.
        Unsigned least_distance;
        Signed least_room;

        // The candidate lies `u` past the middle of a range that reaches `half` either way.
        template <bool Reversible>
        CELLSENSE_INLINE void step(const ScaledRates& rates, Float u, Float half) {
            using native::cast, singles::least;
            const auto more_RL = cast<Float>(RL);
            const Float more_x = cast<Float>(both) - more_RL;
            const auto a = Propensities<Float>::of<Reversible>(
                rates, rates.binding, {on.RL + more_RL, on.x_active + more_x},
                {off.RL - more_RL, off.x_active - more_x});
            // How far it is past the inner edge of each slot.
            const Float bind = (half + u) - a.bind;
            const Float activate = bind - a.activate;
            const Float unbind = (half - u) - a.unbind;
            const Float deactivate = unbind - a.deactivate;
            RL += (cast<Signed>(unbind) >> 31) - (cast<Signed>(bind) >> 31);
            both += (cast<Signed>(deactivate) >> 31) - (cast<Signed>(activate) >> 31);
            const Unsigned forward = least(cast<Unsigned>(bind), cast<Unsigned>(activate));
            const Unsigned backward = least(cast<Unsigned>(unbind), cast<Unsigned>(deactivate));
            least_distance = least(least_distance, least(forward, backward));
            least_room = least(least_room, cast<Signed>(activate + deactivate));
        }
    };

    template <bool Reversible>
    CELLSENSE_INLINE Moves walk(const Counts<K>& counts, Streams<K>& streams, int size,
                                const R& left) const {
        using native::cast, singles::rounded, singles::widened;
        constexpr double shift = singles::integer_shift;
        const auto unmoved = cast<Signed>(Float{} + singles::integer_shift);
        // With the slack added, a negative distance is sure, and so is one above twice the slack.
        const Float half = Float{} + (range / 2 + slack);
        Walker walkers[N];
        // It passes `half` when a lane has no candidate left, and takes the slots out of reach.
        Float idle[N];
        CELLSENSE_UNROLL
        for (int i = 0; i < N; ++i) {
            walkers[i] = {unmoved,
                          unmoved,
                          {rounded(counts.RL - shift, i), rounded(counts.x_active, i)},
                          {rounded(molecules_.R_T + shift - counts.RL, i),
                           rounded(molecules_.X_T - counts.x_active, i)},
                          ~Unsigned{},
                          cast<Signed>(half)};
            idle[i] = rounded(left, i) * (-2 * range);
        }
        // One register waits for its own results, and has time to draw meanwhile.
        constexpr int at_once = N == 1 ? 2 : candidates_per_batch;
        for (int done = 0; done < size; done += at_once) {
            const int count = N == 1 ? at_once : size;
            Float drawn[at_once][N];
            for (int t = 0; t < count; t += 2) {
                const Bits<K> words = streams.bits();
                for (int i = 0; i < N; ++i) {
                    drawn[t][i] = singles::to_float(singles::low_halves(words, i));
                    drawn[t + 1][i] = singles::to_float(singles::high_halves(words, i));
                }
            }
            for (int t = 0; t < count; ++t) {
                CELLSENSE_UNROLL
                for (int i = 0; i < N; ++i) {
                    idle[i] += 2 * range;
                    const auto reach = singles::greatest(cast<Signed>(idle[i]), cast<Signed>(half));
                    walkers[i].template step<Reversible>(rates_[i], drawn[t][i],
                                                         cast<Float>(reach));
                }
            }
        }
        Signed RL[N];
        Signed both[N];
        Signed doubtful[N];
        CELLSENSE_UNROLL
        for (int i = 0; i < N; ++i) {
            Walker& walker = walkers[i];
            RL[i] = walker.RL;
            both[i] = walker.both;
            doubtful[i] = walker.least_distance < cast<Unsigned>(Float{} + 2 * slack);
            // The last state must be under the bound too.
            walker.template step<Reversible>(rates_[i], Float{}, half);
            doubtful[i] |= walker.least_room < cast<Signed>(Float{} + 4 * slack);
        }
        return {widened<K>(RL) - unmoved[0], widened<K>(both) - widened<K>(RL),
                widened<K>(doubtful) > 0.0};
    }

    const Molecules& molecules_;
    ScaledRates rates_[N];
};

#endif

}  // namespace cellsense::CELLSENSE_ISA
