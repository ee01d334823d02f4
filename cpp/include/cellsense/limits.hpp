// The ceiling on any readout, and the paper's printed asymptotes. The exact limit that a resource
// sets is optimize() with the other budgets unlimited.
#pragma once

#include "cellsense/theory.hpp"

namespace cellsense {

// The SNR of the best linear filter of the receptor count's whole history.
double kalman_bucy(double cv, double tau_c, double tau_L, double R_T, double p);

// SNRs by Eqs. 20, 24, 25, 27 and 28 as printed. All need tau_c << tau_r, and the last four
// tau_c << tau_L; elsewhere they are not bounds.
double sampling_asymptote(const SnrArguments<double>& arguments);
double berg_purcell_asymptote(double cv, double tau_r, double tau_L, double R_T, double tau_c);
double readout_asymptote(double cv, double tau_r, double tau_L, double X_T);
double irreversible_asymptote(double cv, double tau_r, double tau_L, double power, double dmu);
double quasi_equilibrium_asymptote(double cv, double tau_r, double tau_L, double power);

// The readout molecules that consume this power: exactly, by Eq. 29 and by Eq. 30.
struct ReadoutsForPower {
    double exact, irreversible, quasi_equilibrium;
};
ReadoutsForPower readouts_for_power(double power, double tau_r, double dmu, double f);

}  // namespace cellsense
