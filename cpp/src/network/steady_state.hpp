// The stable steady state that a network's start leads to, or the reason that there is none.
#pragma once

#include "network/implicit.hpp"
#include "network/linear_noise.hpp"

namespace cellsense {

// `start` holds all of the network's variables. Throws NoSteadyState.
LinearNoise settle(const Network& network, const Vector& start, Heartbeat& heartbeat);
// The same with equations that have just been given that start.
LinearNoise settle(const Network& network, ImplicitSystem& system, const Vector& start,
                   Heartbeat& heartbeat);

// A second stable state with the same totals, if one of a few searches finds it. `linear` must have
// its covariance.
std::optional<Vector> another_steady_state(const LinearNoise& linear, Heartbeat& heartbeat);

}  // namespace cellsense
