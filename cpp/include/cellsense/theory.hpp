// The linear-noise theory of Malaguti and ten Wolde. Equation numbers are arXiv:1902.09332's.
#pragma once

#include <array>
#include <complex>

#include "cellsense/arrays.hpp"
#include "cellsense/execution.hpp"
#include "cellsense/system.hpp"

namespace cellsense {

template <class Value>
struct SnrArguments {
    Value cv, tau_c, tau_r, R_T, X_T, p, f, q, tau_L;
};

// Eq. 23. tau_r may be 0, and R_T and X_T unlimited.
double snr(const SnrArguments<double>& arguments);
void snr(const SnrArguments<ArrayView>& arguments, const Shape& shape, double* out,
         const Execution& execution = {});

double bits_from_snr(double snr);
double snr_from_bits(double bits);

// The SNR for the concentration `horizon` seconds ahead, given that for the present one.
double future_snr(double snr, double horizon, double tau_L);

// Over (L, RL, x*).
template <class Value>
using Matrix3 = std::array<std::array<Value, 3>, 3>;

struct Analysis {
    double snr, bits;
    // These three sum to 1 / snr. The first two make up the sampling error.
    double receptor_noise, coding_noise, dynamical_error, sampling_error;
    // The standard deviation of the estimate of L; the same over the mean of L; and that for a
    // signal that never changes.
    double concentration_error, relative_error, static_relative_error;
    // Slopes against L of the time-averaged occupancy and of x*: dynamic, then static.
    double gain, readout_gain, static_gain, static_readout_gain;
    // The standard deviation of x* at a given present L.
    double readout_spread;
    // Samples taken, reliable and independent. The spacing has tau_r + tau_c where the paper prints
    // tau_r, which makes Eq. 20 exact.
    double N, N_eff, N_I, spacing, independent_fraction;
    double work_per_sample;
    Matrix3<double> covariance;
    // The Kalman-Bucy SNR of these receptors, and snr over it.
    double ceiling, ceiling_fraction;
};

Analysis analyze(const System& system);

// Power spectra on the diagonal and cross spectra off it, at angular frequency omega. The integral
// over all omega, divided by 2 pi, is the covariance.
Matrix3<std::complex<double>> spectra(const System& system, double omega);

// The mean of x* when the concentration stays at L for ever.
double static_response(const System& system, double L);

// The mean of x* given that the changing concentration is L now, to first order.
double dynamic_response(const System& system, double L);

// The same for the occupancy averaged over tau_r: the dynamic input-output relation.
double dynamic_occupancy(const System& system, double L);

}  // namespace cellsense
