// Eq. 23, for numbers and for SIMD lanes alike.
#pragma once

#include "cellsense/theory.hpp"
#include "support/checks.hpp"
#include "support/scalar.hpp"

namespace cellsense {

template <class Real>
struct Fraction {
    Real numerator, denominator;

    [[nodiscard]] Real value() const { return numerator / denominator; }
};

// With c = tau_c / tau_L and r = tau_r / tau_L,
//
//   1 / SNR = attenuation^2 / cv^2 * (c / (receptors (c + r)) + 1 / readouts) + lag / (c + r).
template <class Real>
struct SensingError {
    Real cv_squared, c, c_plus_r;
    Real attenuation;  // static gain over dynamic gain, (1 + c) (1 + r)
    Real receptors, readouts, lag;

    // `unbound` is 1 - p, and `stored` the reliable samples of bound receptors, q ndot tau_r.
    SensingError(const Real& cv, const Real& c_, const Real& r, const Real& p, const Real& unbound,
                 const Real& R_T, const Real& stored)
        : cv_squared(cv * cv),
          c(c_),
          c_plus_r(c_ + r),
          attenuation(1.0 + (c_plus_r + c_ * r)),
          receptors(p * unbound * R_T),
          readouts(unbound * unbound * stored),
          // Expanded, since the printed form subtracts 1 from a number close to 1.
          lag(square(c_plus_r + c_ * r) + c_ * r) {}

    [[nodiscard]] Real receptor_noise() const {
        return square(attenuation) * c / (cv_squared * c_plus_r * receptors);
    }
    [[nodiscard]] Real coding_noise() const {
        return square(attenuation) / (cv_squared * readouts);
    }
    [[nodiscard]] Real dynamical_error() const { return lag / c_plus_r; }
    [[nodiscard]] Real total() const {
        return receptor_noise() + coding_noise() + dynamical_error();
    }

    // What the best linear filter of RL's whole history achieves, by Kalman and Bucy.
    [[nodiscard]] Real ceiling() const {
        const Real root = sqrt(cv_squared * receptors / c);
        const Real inverse = 1.0 / root;
        return select(root > 0.0, 0.5 * root / (sqrt(1.0 + inverse * inverse) + inverse),
                      Real(0.0));
    }

    // Holds in every limit. NaN comes only from no signal or no drive times an unlimited count.
    [[nodiscard]] Real snr() const {
        const Real error = total();
        return select(error > 0.0, 1.0 / error, Real(0.0));
    }

    // The same over one denominator. It is 0 or NaN wherever it fails, and snr() must take over.
    [[nodiscard]] Fraction<Real> quick_snr() const {
        const Real both = cv_squared * readouts * receptors;
        const Real noise = c * readouts + c_plus_r * receptors;
        return {c_plus_r * both, square(attenuation) * noise + lag * both};
    }
};

template <class Real>
Real stored_samples(const Real& q, const Real& f, const Real& inactive, const Real& X_T) {
    return q * q * f * inactive * X_T;
}

template <class Real>
SensingError<Real> sensing_error(const SnrArguments<Real>& a) {
    const Real lambda = 1.0 / a.tau_L;
    const Real stored = stored_samples<Real>(a.q, a.f, 1.0 - a.f, a.X_T);
    return {a.cv, a.tau_c * lambda, a.tau_r * lambda, a.p, 1.0 - a.p, a.R_T, stored};
}

// From input(k), in the order of SnrArguments.
template <class Real, class Input>
SensingError<Real> sensing_error_of(const Input& input) {
    return sensing_error<Real>(
        {input(0), input(1), input(2), input(3), input(4), input(5), input(6), input(7), input(8)});
}

struct Parameter {
    const char* name;
    Domain domain;
};

// In the order of SnrArguments.
inline constexpr int snr_arity = 9;
inline constexpr Parameter snr_parameters[snr_arity] = {
    {"cv", domain::non_negative}, {"tau_c", domain::positive}, {"tau_r", domain::non_negative},
    {"R_T", domain::budget},      {"X_T", domain::budget},     {"p", domain::fraction},
    {"f", domain::fraction},      {"q", domain::quality},      {"tau_L", domain::positive}};

void check(const SnrArguments<double>& arguments);

}  // namespace cellsense
