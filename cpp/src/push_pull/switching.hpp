// The switching rates of single molecules, for numbers and for SIMD lanes alike.
#pragma once

#include "cellsense/system.hpp"

namespace cellsense {

template <class Real>
Real binding_rate(const Rates& rates, const Real& L) {
    return rates.k1 * L;
}

template <class Constants, class Real>
Real activation_rate(const Constants& rates, const Real& RL) {
    return rates.kf * RL + rates.kr_rev;
}

template <class Constants, class Real>
Real deactivation_rate(const Constants& rates, const Real& RL) {
    return rates.kf_rev * RL + rates.kr;
}

// The receptors that are bound on average at a constant concentration.
inline double steady_RL(const Rates& rates, double R_T, double L) {
    const double binding = binding_rate(rates, L);
    return R_T * binding / (binding + rates.k2);
}

// How fast the readout forgets while RL receptors are bound.
inline double readout_relaxation(const Rates& rates, double RL) {
    return activation_rate(rates, RL) + deactivation_rate(rates, RL);
}

}  // namespace cellsense
