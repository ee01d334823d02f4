// How long the simulators' steps may be, and what they cost.
#pragma once

#include <optional>

#include "cellsense/simulate.hpp"
#include "dispatch.hpp"

namespace cellsense {

using Steps = ReplicaBlock::Steps;

// The longest step under the system's random signal, unless one is `chosen`.
double signal_step(const System& system, Method method, std::optional<double> chosen);

// The longest step along a linear piece of a trace.
double ramp_step(const System& system, Method method, double from, double to, double duration);

// The fewest equal steps, none longer than `longest`, that fill `duration`.
Steps divide(Method method, double duration, double longest);

// What takes counts that were drawn at rest to the stationary state: under the random signal, or at
// a constant concentration L.
Steps warm_up(const System& system, Method method, std::optional<double> L = {});

// The nominal time that one replica of a full block takes, on one core.
double nominal_seconds(const System& system, const Steps& steps);

// "3 hours".
std::string describe_seconds(double seconds);

}  // namespace cellsense
