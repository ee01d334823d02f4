// Stochastic trajectories of the full nonlinear model.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "cellsense/execution.hpp"
#include "cellsense/system.hpp"

namespace cellsense {

enum class Method : std::uint8_t {
    gillespie,  // every reaction, exact given the signal; cost grows with the copy numbers
    tau_leap,   // SNR within 0.5%; cost does not depend on the copy numbers
};

struct SimulationOptions {
    double duration = 0;
    double interval = 0;
    std::size_t replicas = 1;
    Method method = Method::gillespie;
    // Replica i depends on the seed and on i alone.
    std::uint64_t seed = 0;
    // The longest step: a leap, or a cell of the signal's grid. By default, from the timescales.
    std::optional<double> step{};
    // Replaces the system's random signal. The run then starts at the trace's first time.
    std::optional<Trace> ligand{};
};

struct SimulationPlan {
    // Outputs lie at start, start + interval, ... up to start + duration.
    std::size_t points;
    double start;
    double step;
    // A rough forecast of the time on one core.
    double seconds;
};

// Checks the request without running it.
SimulationPlan plan_simulation(const System& system, const SimulationOptions& options);

// Each holds replicas x points values, a replica to a row.
struct Trajectories {
    double* L;
    std::int64_t* RL;
    std::int64_t* x_active;
};

// Every replica starts in the stationary state.
void simulate(const System& system, const SimulationOptions& options, const Trajectories& out,
              const Execution& execution = {});

// Reactions per simulated second in the mean-field steady state.
double reaction_rate(const System& system);

}  // namespace cellsense
