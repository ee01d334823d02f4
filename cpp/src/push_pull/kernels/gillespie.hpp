// Exact simulation at a constant ligand concentration, by uniformisation. It is the right method
// when there are few reactions per integration time, or when no approximation will do.
//
// Candidates arrive at a constant rate that bounds the total propensity, so their number is one
// Poisson draw, and each takes one uniform and no branch. The bound is a forecast from the present
// state. A lane whose propensity outgrows it stops there, draws the time at which that happened,
// and goes on with a new bound. So a poor forecast costs time but no accuracy.
#pragma once

#include <atomic>

#include "push_pull/kernels/candidates.hpp"
#include "simd/random.hpp"

namespace cellsense::CELLSENSE_ISA {

template <int K>
class Gillespie {
    using R = Real<K>;
    using M = Mask<K>;

public:
    // The bound allows for this many standard deviations of noise, beyond the drift.
    static constexpr double usual_headroom = 3.0;

    Gillespie(const Molecules& molecules, const R& L, double headroom = usual_headroom)
        : molecules_(molecules), binding_(binding_rate(molecules.rates, L)), headroom_(headroom) {}

    void advance(Counts<K>& counts, double duration, Random<K>& random,
                 const std::atomic<bool>& cancelled) const {
        R remaining = duration;
        for (M running = every_lane; any(running) && !cancelled; running = remaining > 0.0) {
            auto [bound, span] = forecast(counts, remaining);
            const R candidates = random.poisson(bound * span, running);
            CandidateRun<K> run(molecules_, binding_, bound, candidates);
            run.spend(counts, random.streams.fork(running));
            const M outgrown = run.outgrown();
            if (any(outgrown)) {
                const R share = random.arrival(run.spent(), candidates, outgrown);
                span = select(outgrown, span * share, span);
            }
            remaining = remaining - span;
        }
    }

private:
    struct Round {
        R bound, span;
    };

    [[nodiscard]] CELLSENSE_INLINE Propensities<R> propensities(const Counts<K>& counts) const {
        return propensities_at(molecules_, binding_, counts);
    }

    // How far a count may stray within `time`, given its propensities up and down.
    [[nodiscard]] CELLSENSE_INLINE R reach(const R& up, const R& down, const R& time) const {
        const R moves = (up + down) * time;
        // A move that is unlikely gets no room: one bound receptor can raise the total hugely.
        const R noise = sqrt(moves) + min(10.0 * moves, 0.5);
        return nearest(abs(up - down) * time + headroom_ * noise - 0.5);
    }

    // The total propensity is bilinear in the counts, so over a box it peaks at a corner.
    [[nodiscard]] CELLSENSE_INLINE Round forecast(const Counts<K>& c, const R& span) const {
        const Rates& rates = molecules_.rates;
        const Propensities<R> now = propensities(c);
        const R memory_RL = 1.0 / (binding_ + rates.k2);
        const R memory_x = 1.0 / (activation_rate(rates, c.RL) + deactivation_rate(rates, c.RL));
        const R reach_RL = reach(now.bind, now.unbind, min(memory_RL, span));
        const R reach_x = reach(now.activate, now.deactivate, min(memory_x, span));
        const R ends_RL[] = {max(c.RL - reach_RL, 0.0), min(c.RL + reach_RL, molecules_.R_T)};
        const R ends_x[] = {max(c.x_active - reach_x, 0.0),
                            min(c.x_active + reach_x, molecules_.X_T)};
        R bound = 0.0;
        for (const R& RL : ends_RL) {
            for (const R& x : ends_x) {
                bound = max(propensities({RL, x}).total(), bound);
            }
        }
        // Where the total is flat, even single precision must tell it from the bound.
        bound = bound * (1 + 0x1p-16);
        // A round ends in time to notice a cancellation, and before a bound that a brief excursion
        // raised has wasted many candidates.
        const R gap = 1.0 / bound;
        const R longest = min(0x1p20 * gap, 128.0 * max(gap, min(memory_x, memory_RL)));
        return {bound, min(longest, span)};
    }

    Molecules molecules_;
    R binding_;
    double headroom_;
};

}  // namespace cellsense::CELLSENSE_ISA
