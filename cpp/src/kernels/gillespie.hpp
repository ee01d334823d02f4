// Exact simulation at a constant ligand concentration, by uniformisation. It is the right method
// when there are few reactions per integration time, or when no approximation will do.
//
// Candidates arrive at a constant rate that bounds the total propensity, so their number is one
// Poisson draw, and each takes one uniform and no branch. The bound is a forecast from the present
// state. A lane whose propensity outgrows it stops there, draws the time at which that happened,
// and goes on with a new bound. So a poor forecast costs time but no accuracy.
#pragma once

#include <atomic>

#include "kernels/candidates.hpp"
#include "kernels/random.hpp"

namespace cellsense::CELLSENSE_ISA {

template <int K>
class Gillespie {
    using R = Real<K>;
    using M = Mask<K>;

public:
    // The bound allows for this many standard deviations of noise, beyond the drift.
    static constexpr double usual_headroom = 3.0;

    Gillespie(const Network& network, const R& L, double headroom = usual_headroom)
        : network_(network), binding_(binding_rate(network.rates, L)), headroom_(headroom) {}

    void advance(Counts<K>& counts, double duration, Random<K>& random,
                 const std::atomic<bool>& cancelled) const {
        // Keeps a round short enough to notice a cancellation.
        constexpr double most_candidates = 1 << 20;
        R remaining = duration;
        for (M running = every_lane; any(running) && !cancelled; running = remaining > 0.0) {
            const R bound = forecast_bound(counts, remaining);
            R span = min(most_candidates / bound, remaining);
            const R candidates = random.poisson(bound * span, running);
            CandidateRun<K> run(network_, binding_, bound, candidates);
            run.spend(counts, random.streams.fork(running));
            const M outgrown = run.outgrown();
            if (any(outgrown)) {
                // Candidate j of n arrives at a Beta(j, n - j + 1) fraction of the span.
                const R before = random.gamma(run.spent(), outgrown);
                const R after = random.gamma(candidates - run.spent() + 1.0, outgrown);
                span = select(outgrown, span * before / (before + after), span);
            }
            remaining = remaining - span;
        }
    }

private:
    [[nodiscard]] CELLSENSE_INLINE Propensities<K> propensities(const Counts<K>& counts) const {
        return Propensities<K>::of(network_, binding_, counts);
    }

    // How far a count may stray within `span`, given its propensities up and down.
    [[nodiscard]] CELLSENSE_INLINE R reach(const R& up, const R& down, const R& relaxation,
                                           const R& span) const {
        const R time = min(1.0 / relaxation, span);
        return abs(up - down) * time + headroom_ * (sqrt((up + down) * time) + 0.5);
    }

    // The total propensity is bilinear in the counts, so over a box it peaks at a corner.
    [[nodiscard]] R forecast_bound(const Counts<K>& c, const R& span) const {
        const Rates& rates = network_.rates;
        const Propensities<K> now = propensities(c);
        const R on = activation_rate(rates, c.RL);
        const R off = deactivation_rate(rates, c.RL);
        const R reach_RL = reach(now.bind, now.unbind, binding_ + rates.k2, span);
        const R reach_x = reach(now.activate, now.deactivate, on + off, span);
        const R ends_RL[] = {max(c.RL - reach_RL, 0.0), min(c.RL + reach_RL, network_.R_T)};
        const R ends_x[] = {max(c.x_active - reach_x, 0.0),
                            min(c.x_active + reach_x, network_.X_T)};
        R bound = now.total();
        for (const R& RL : ends_RL) {
            for (const R& x : ends_x) {
                bound = max(propensities({RL, x}).total(), bound);
            }
        }
        // Where the total is flat, rounding alone must not outgrow the bound.
        return bound * (1 + 1e-12);
    }

    Network network_;
    R binding_;
    double headroom_;
};

}  // namespace cellsense::CELLSENSE_ISA
