// One leap at a constant ligand concentration. It is the right method when there are many
// reactions per integration time, since its cost does not depend on them.
//
// Every molecule is a two-state switch, so the new count is a sum of two binomials with the exact
// switching probabilities, and cannot leave its range. The readout sees the mean of RL over the
// leap, drawn together with RL's end value. That lets a leap be much longer than tau_c.
#pragma once

#include "push_pull/kernels/counts.hpp"
#include "simd/random.hpp"

namespace cellsense::CELLSENSE_ISA {

// A molecule that switches on and off at constant rates, over one leap.
template <int K>
struct Switch {
    using R = Real<K>;

    R relaxations;        // the leap's length in relaxation times
    R memory, forgotten;  // exp(-relaxations), and 1 minus that
    R on, off;            // the steady-state probabilities

    CELLSENSE_INLINE Switch(const R& on_rate, const R& off_rate, double duration) {
        const R rate = max(on_rate + off_rate, 1e-150);
        const R lifetime = 1.0 / rate;
        relaxations = rate * duration;
        const Exponential<K> decay = rough_exponential(-relaxations);
        memory = decay.value;
        forgotten = -decay.minus_one;
        on = on_rate * lifetime;
        off = off_rate * lifetime;
    }
};

// Below this variance a count is drawn from true binomials.
inline constexpr double least_smooth_variance = 20;

// How many of `total` switches are on after the leap, if `count` were before.
template <int K>
CELLSENSE_INLINE Real<K> draw_count(const Real<K>& count, double total, const Switch<K>& s,
                                    const Real<K>& z, Random<K>& random) {
    using R = Real<K>;
    const R rest = total - count;
    const R turn_on = s.on * s.forgotten;
    const R turn_off = s.off * s.forgotten;
    const R gain = rest * turn_on;
    const R loss = count * turn_off;
    const R gain_variance = gain * (1.0 - turn_on);
    const R loss_variance = loss * (1.0 - turn_off);
    const R variance = gain_variance + loss_variance;

    // A rounded, slightly skewed normal with the first three moments of the change. Rounding adds
    // 1/12 to the variance, and the skew term twice its square, which is under 0.3% of it.
    const R inverse = 1.0 / variance;
    const R root = sqrt(variance - 1.0 / 12);
    const R third = gain_variance * (0.5 - turn_on) - loss_variance * (0.5 - turn_off);
    const R skew = third * (1.0 / 3) * inverse;
    const R narrowed = z * (1.0 - skew * skew * inverse);
    R change = nearest(((gain - loss) + skew * (z * z - 1.0)) + root * narrowed);

    const Mask<K> few = variance < least_smooth_variance;
    if (any(few)) {
        const R gained = random.binomial(rest, turn_on, s.off + s.on * s.memory, few);
        const R lost = random.binomial(count, turn_off, s.on + s.off * s.memory, few);
        change = select(few, gained - lost, change);
    }
    return clamp(count + change, 0.0, total);
}

// The time average of the count over the leap, given both its ends. A two-state switch has the
// autocorrelation of an Ornstein-Uhlenbeck process, so that process's bridge gives the moments.
template <int K>
CELLSENSE_INLINE Real<K> draw_average(const Real<K>& start, const Real<K>& end, double total,
                                      const Switch<K>& s, const Real<K>& z) {
    using R = Real<K>;
    const R length = s.relaxations;
    const R shared = 1.0 / (length * (1.0 + s.memory));
    // For a short leap the difference cancels, and its series takes over.
    const R steady_weight =
        select(length < 0.03, length * length * (1.0 / 12), 1.0 - 2.0 * s.forgotten * shared);
    const R mean = (0.5 - 0.5 * steady_weight) * (start + end) + steady_weight * total * s.on;
    const R switching = s.on * (total - mean) + s.off * mean;
    const R variance = switching * (steady_weight * shared * (1.0 + s.memory));
    // Cut off evenly on both sides, which keeps the mean.
    const R room = max(min(mean, total - mean), 0.0);
    return mean + clamp(sqrt(max(variance, 0.0)) * z, -room, room);
}

template <int K>
CELLSENSE_INLINE Switch<K> receptor_switch(const Molecules& n, const Real<K>& L, double duration) {
    return {binding_rate(n.rates, L), n.rates.k2, duration};
}

template <int K>
CELLSENSE_INLINE Switch<K> readout_switch(const Molecules& n, const Real<K>& RL, double duration) {
    return {activation_rate(n.rates, RL), deactivation_rate(n.rates, RL), duration};
}

template <int K>
CELLSENSE_NOINLINE void leap(const Molecules& molecules, const Real<K>& L, Counts<K>& counts,
                             double duration, Random<K>& random) {
    const Real<K> z[] = {random.rough_normal(), random.rough_normal(), random.rough_normal()};
    const Switch<K> receptor = receptor_switch(molecules, L, duration);
    const Real<K> RL = draw_count(counts.RL, molecules.R_T, receptor, z[0], random);
    const Real<K> average = draw_average(counts.RL, RL, molecules.R_T, receptor, z[1]);
    const Switch<K> readout = readout_switch(molecules, average, duration);
    counts = {RL, draw_count(counts.x_active, molecules.X_T, readout, z[2], random)};
}

// A first guess at the stationary state: each species at rest with the one upstream.
template <int K>
Counts<K> resting_counts(const Molecules& molecules, const Real<K>& L, Random<K>& random) {
    constexpr double for_ever = 1e100;
    const Real<K> none = 0.0;
    const Real<K> RL = draw_count(none, molecules.R_T, receptor_switch(molecules, L, for_ever),
                                  random.rough_normal(), random);
    return {RL, draw_count(none, molecules.X_T, readout_switch(molecules, RL, for_ever),
                           random.rough_normal(), random)};
}

}  // namespace cellsense::CELLSENSE_ISA
