// The boundary between the paper's system and its kernels.
#pragma once

#include "cellsense/design.hpp"
#include "sampling/replica_block.hpp"
#include "support/broadcast.hpp"

namespace cellsense {

struct Molecules {
    Rates rates;
    double R_T, X_T;
};

// The inputs of a Run for the optimiser. A free dmu, p or tau_r has no data.
namespace design_input {
enum : std::uint8_t { cv, tau_c, tau_L, R_T, X_T, power, dmu, p, tau_r };
}

// The most modes of the signal that `exact` takes, and so the size of its largest matrices.
inline constexpr std::size_t most_modes = 192;

// The members of a SensingError that depend on tau_r, for each element of a run.
struct TimeTerms {
    const double *c_plus_r, *attenuation, *lag;
};

struct PushPullKernels {
    // Returns false if an argument is out of its domain.
    bool (*snr)(const Run& run, double* out);
    // For a run along which only tau_r varies. Returns false wherever snr() must take over.
    bool (*snr_row)(const Run& run, const TimeTerms& terms, double* out);
    void (*optimize)(const Run& run, const Design<double*>& out);
    ReplicaBlock* (*new_block)(const Replicas& replicas, const Signal& signal,
                               const Molecules& molecules);
    void (*invert)(double* matrix, std::size_t size, std::size_t stride);
    void (*multiply)(const double* matrix, std::size_t size, std::size_t stride,
                     const double* vector, double* out);
};

const PushPullKernels& push_pull_kernels();

}  // namespace cellsense
