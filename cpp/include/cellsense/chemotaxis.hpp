// A swimming cell in an exponential gradient.
#pragma once

namespace cellsense {

// The signal strength over runs of `run_length` in a gradient exp(x / length).
double gradient_cv(double length, double run_length);

// The SNR of the tau_L / tau_r measurements of one run together. Infinite at tau_r = 0.
double snr_per_run(double snr, double tau_r, double tau_L);

}  // namespace cellsense
