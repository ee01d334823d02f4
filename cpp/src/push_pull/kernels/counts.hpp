// The state that both simulators advance, and its propensities.
#pragma once

#include "push_pull/kernels/kernels.hpp"
#include "push_pull/switching.hpp"
#include "simd/lanes.hpp"

namespace cellsense::CELLSENSE_ISA {

template <class Number>
struct CountsOf {
    Number RL, x_active;
};

// Whole numbers, which doubles hold exactly.
template <int K>
using Counts = CountsOf<Real<K>>;

// A reverse reaction counts with the forward one that changes the counts in the same way.
template <class Number>
struct Propensities {
    Number bind, unbind, activate, deactivate;

    // Without reverse reactions a few operations fall away, and no bit changes.
    template <bool Reversible = true, class Constants>
    CELLSENSE_INLINE static Propensities of(const Constants& rates, const Number& binding,
                                            const CountsOf<Number>& on,
                                            const CountsOf<Number>& off) {
        const Number activation = Reversible ? activation_rate(rates, on.RL) : rates.kf * on.RL;
        const Number deactivation = Reversible ? deactivation_rate(rates, on.RL) : rates.kr;
        return {binding * off.RL, rates.k2 * on.RL, activation * off.x_active,
                deactivation * on.x_active};
    }

    [[nodiscard]] CELLSENSE_INLINE Number total() const {
        return (bind + activate) + (unbind + deactivate);
    }
};

template <int K>
CELLSENSE_INLINE Propensities<Real<K>> propensities_at(const Molecules& molecules,
                                                       const Real<K>& binding,
                                                       const Counts<K>& on) {
    return Propensities<Real<K>>::of(molecules.rates, binding, on,
                                     {molecules.R_T - on.RL, molecules.X_T - on.x_active});
}

}  // namespace cellsense::CELLSENSE_ISA
