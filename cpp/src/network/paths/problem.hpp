// A network made ready for Path Weight Sampling, with its timescales and its costs.
#pragma once

#include "cellsense/network_simulation.hpp"
#include "network/paths/observers.hpp"
#include "network/simulation/referee.hpp"
#include "network/simulation/tabulate.hpp"

namespace cellsense {

class PathProblem {
public:
    PathProblem(Network relevant, const Execution& execution);

    // Draws a stationary start for each path.
    void draw_starts(std::size_t paths, std::uint64_t seed, const Execution& execution);
    [[nodiscard]] PathSetup setup(std::size_t path, Index particles, double most_seconds) const;

    // The longest time for which the network or its signal remembers.
    [[nodiscard]] double memory() const { return memory_; }
    // The reactions in a second, at the steady state.
    [[nodiscard]] double reactions() const;

    // Between two scores, for filters that doubt by this many nats a second.
    [[nodiscard]] double interval(double doubt) const;
    // The step that biases a rate of this many nats a second by `share` of itself, and the reverse.
    [[nodiscard]] double signal_step(double rate, double share) const;
    [[nodiscard]] double step_bias(double rate, double step) const;

    // Nominal core-seconds: of this much work, and as forecast for one second of one path.
    [[nodiscard]] double seconds(double work) const { return work * pass_seconds_; }
    [[nodiscard]] double forecast(Index particles, const Leg& leg) const;
    // More would take too much memory.
    [[nodiscard]] Index most_particles() const;

    [[nodiscard]] Warnings warnings() const;

private:
    // Per second, at the steady state.
    [[nodiscard]] double jumps_seen_by(const Observer& observer) const;
    [[nodiscard]] double bandwidth(double rate) const;

    Network network_;
    std::vector<Index> kinds_;
    Observers observers_;
    Tabulation tabulation_;
    Referee referee_;
    Signal signal_;
    double memory_, pass_seconds_;
    std::vector<double> propensities_;
    std::vector<std::vector<double>> starts_;
    Warnings warnings_;
    // A warning of it, or nothing.
    std::string other_state_;
};

}  // namespace cellsense
