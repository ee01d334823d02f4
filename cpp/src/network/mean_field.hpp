// Follows a network's rate equations in time, however stiff. The drive is held, and events ignored.
#pragma once

#include <array>

#include "network/implicit.hpp"

namespace cellsense {

// The Rosenbrock method Rodas5 of Di Marzo (1993), with steps that keep counts from below 0.
class MeanField {
public:
    MeanField(ImplicitSystem& system, Vector start, Heartbeat& heartbeat);

    // Takes one step, up to the time `end` at most. False if no step is short enough.
    bool advance(double end);

    [[nodiscard]] double time() const { return state.back(); }
    // The quickest rate of relaxation at the last step.
    [[nodiscard]] double fastest() const { return system_->fastest(); }

    Vector state;
    double tolerance = 1e-3;
    // The next one to try; 0 to have it chosen.
    double step = 0;

private:
    template <std::size_t S>
    void solve_stage(double h);
    // Leaves the new state in trial_, and returns its error over the tolerance.
    double attempt(double h);

    ImplicitSystem* system_;
    RateEquations* equations_;
    Heartbeat* heartbeat_;
    double last_ideal_ = 0;
    Vector trial_;
    std::array<Vector, 8> stages_;
};

// The state, of all the network's variables, `duration` later. If the equations cannot be followed
// that far (they blow up, stop being numbers, or take over `most_steps`), its time tells how far.
Vector follow(const CompiledNetwork& network, Vector state, double duration,
              const Execution& execution = {}, std::size_t most_steps = 20000);

}  // namespace cellsense
