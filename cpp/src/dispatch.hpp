// The boundary between the library and the kernels, which are compiled once per instruction set.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "broadcast.hpp"
#include "cellsense/design.hpp"
#include "cellsense/simulate.hpp"

namespace cellsense {

// Replicas that advance together, one to a SIMD lane.
class ReplicaBlock {
public:
    static constexpr std::size_t most_lanes = 32;

    struct Setup {
        Signal signal;
        Rates rates;
        double R_T, X_T;
        std::uint64_t seed;
        std::size_t first_replica, replicas;
    };

    struct Steps {
        Method method;
        double length;
        std::uint64_t count;
    };

    struct Snapshot {
        double L[most_lanes], RL[most_lanes], x_active[most_lanes];
    };

    ReplicaBlock();
    ReplicaBlock(const ReplicaBlock&) = delete;
    ReplicaBlock& operator=(const ReplicaBlock&) = delete;
    virtual ~ReplicaBlock();

    // These two return early once `cancelled` is set.
    virtual void follow_signal(const Steps& steps, const std::atomic<bool>& cancelled) = 0;
    virtual void follow_ramp(const Steps& steps, double from, double to,
                             const std::atomic<bool>& cancelled) = 0;

    // Draws the counts as if the concentration had stood at the signal's present value, or at L.
    virtual void equilibrate() = 0;
    virtual void equilibrate(double L) = 0;

    virtual void read(Snapshot& snapshot) const = 0;
};

// The inputs of a Run for the optimiser. A free dmu, p or tau_r has no data.
namespace design_input {
enum : std::uint8_t { cv, tau_c, tau_L, R_T, X_T, power, dmu, p, tau_r };
}

enum class Distribution : std::uint8_t { uniform, normal, poisson, gamma, binomial };

struct Kernels {
    const char* name;
    // A wide block keeps several registers busy. A narrow one has the least delay per replica.
    std::size_t narrow_lanes, wide_lanes;

    // Returns false if an argument is out of its domain.
    bool (*snr)(const Run& run, double* out);
    void (*optimize)(const Run& run, const Design<double*>& out);
    // The caller owns the block. A smart pointer here would be compiled per instruction set.
    ReplicaBlock* (*new_block)(const ReplicaBlock::Setup& setup);
    // For tests and benchmarks: rounds x wide_lanes draws with parameters a and b.
    void (*draw)(Distribution distribution, double a, double b, std::uint64_t seed,
                 std::size_t rounds, double* out);
};

const Kernels& active_kernels();

// For tests and benchmarks. Throws if this build or processor lacks it.
void use_instruction_set(const std::string& name);

}  // namespace cellsense
