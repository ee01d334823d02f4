#include "network/paths/problem.hpp"

#include <algorithm>
#include <numeric>

#include "cellsense/network_theory.hpp"
#include "network/steady_state.hpp"
#include "sampling/steps.hpp"
#include "support/checks.hpp"
#include "support/scalar.hpp"

namespace cellsense {
namespace {

std::string other_state_of(const NetworkAnalysis& theory, const Execution& execution) {
    Heartbeat heartbeat(execution);
    const std::optional<Vector> other = another_steady_state(*theory.linear_noise, heartbeat);
    if (!other) {
        return "";
    }
    const auto gap = [&](std::size_t s) { return std::abs((*other)[s] - theory.steady_state[s]); };
    std::size_t s = 0;
    for (std::size_t next = 1; next < theory.species.size(); ++next) {
        s = gap(next) > gap(s) ? next : s;
    }
    return "the network has a second stable state, with " + theory.species[s] + " = " +
           roughly((*other)[s]) + " in place of " + roughly(theory.steady_state[s]) +
           ". If it switches slowly, this is the rate within the state that its start leads to";
}

}  // namespace

PathProblem::PathProblem(Network relevant, const Execution& execution)
    : network_(std::move(relevant)),
      observers_(observers_of(network_, kinds_)),
      tabulation_(network_.parts(), network_.compiled(), {}, false),
      referee_(network_.parts(), network_.compiled(), tabulation_.tables),
      signal_(network_.parts().signal.value_or(Signal{0})) {
    const NetworkAnalysis theory = analyze(network_, execution);
    memory_ =
        max(theory.relaxation_time, signal_.cv > 0 ? max(signal_.tau_L, 2 * signal_.tau_v) : 0);

    const CompiledNetwork& compiled = network_.compiled();
    std::vector<double> state = compiled.start;
    std::copy(theory.steady_state.begin(), theory.steady_state.end(), state.begin());
    std::vector<Node> laws;
    laws.reserve(compiled.channels.size());
    for (const Channel& channel : compiled.channels) {
        laws.push_back(channel.law);
    }
    Program program(compiled.graph, state.size(), laws);
    program.run(state);
    for (std::size_t j = 0; j < laws.size(); ++j) {
        propensities_.push_back(program.result(j));
    }
    if (jumps_seen_by(observers_.of_readout) * memory_ < 1e-9) {
        throw std::invalid_argument("the readout does not change at the steady state");
    }
    other_state_ = other_state_of(theory, execution);

    const NetworkTables& tables = tabulation_.tables;
    double operations = 8 + tables.propensities.size * (1 + 0.75 * tables.widest);
    for (const Instruction& instruction : tables.rate_code) {
        operations += instruction.operation == Operation::power ? 20 : 1;
        operations += instruction.operation >= Operation::exp ? 10 : 0;
    }
    pass_seconds_ = 2.5e-9 * operations;
}

void PathProblem::draw_starts(std::size_t paths, std::uint64_t seed, const Execution& execution) {
    const CompiledNetwork& compiled = network_.compiled();
    Recording recording{compiled.variables, Start::stationary};
    recording.variables.resize(compiled.species);
    const double moment = 1e-3 * memory_;
    const NetworkTrajectories run =
        simulate(network_, {moment, moment, paths, Method::gillespie, seed}, recording, execution,
                 &warnings_);
    starts_.assign(paths, compiled.start);
    for (std::size_t path = 0; path < paths; ++path) {
        for (std::size_t s = 0; s < compiled.species; ++s) {
            starts_[path][s] = run.values[s][path * run.plan.points];
        }
    }
}

PathSetup PathProblem::setup(std::size_t path, Index particles, double most_seconds) const {
    BlockSetup network{};
    network.tables = &tabulation_.tables;
    network.referee = &referee_;
    network.start = starts_[path].data();
    return {network, observers_, signal_, particles, most_seconds / pass_seconds_};
}

double PathProblem::reactions() const {
    return std::accumulate(propensities_.begin(), propensities_.end(), 0.0);
}

double PathProblem::jumps_seen_by(const Observer& observer) const {
    double sum = 0;
    for (std::size_t j = 0; j < kinds_.size(); ++j) {
        sum += observer.sees(kinds_[j]) ? propensities_[j] : 0;
    }
    return sum;
}

// Within one, the weights of the particles must not drift far apart.
double PathProblem::interval(double doubt) const {
    return 1 / max(max(8 / memory_, 3 * doubt), jumps_seen_by(observers_.of_both) / 24);
}

// How fast the filter's picture of the signal changes.
double PathProblem::bandwidth(double rate) const {
    return 2 * max(rate, 0) + 1 / crossing_time(signal_);
}

// A signal that is held for a step lacks (bandwidth step)^2 / 24 of the rate in the linear theory,
// if it is read directly. Twice that is allowed for.
double PathProblem::signal_step(double rate, double share) const {
    return signal_.cv > 0 ? sqrt(12 * share) / bandwidth(rate) : infinity;
}

double PathProblem::step_bias(double rate, double step) const {
    return signal_.cv > 0 ? square(bandwidth(rate) * step) / 12 : 0;
}

double PathProblem::forecast(Index particles, const Leg& leg) const {
    const double steps = 1 / leg.signal_step;
    double work = 0;
    for (const Observer& observer :
         {observers_.of_readout, observers_.of_input, observers_.of_both}) {
        if (observer.in_doubt) {
            const double seen = jumps_seen_by(observer);
            const double stops = seen + steps + 1 / leg.interval;
            const double hidden = max(reactions() - seen, 0);
            // A block waits for the lane that has the most jumps before each stop.
            const double rounds = min(particle_lanes * hidden, hidden + 2 * sqrt(hidden * stops));
            work += stops + 2 * rounds + (observer.sees_signal ? 0 : signal_work * steps) +
                    (weighing_work + observer.last - observer.first) / leg.interval;
        }
    }
    const double blocks = (1 + 1.0 / coarsening) * particles / particle_lanes;
    return seconds(blocks * work + reactions());
}

Index PathProblem::most_particles() const {
    Index particles = 32768;
    while (particles > 256 && particles * (tabulation_.tables.species + 6) > 300000) {
        particles /= 2;
    }
    return particles;
}

Warnings PathProblem::warnings() const {
    Warnings all = warnings_;
    if (!other_state_.empty()) {
        all.push_back(other_state_);
    }
    for (const std::string& warning : referee_.warnings()) {
        if (std::find(all.begin(), all.end(), warning) == all.end()) {
            all.push_back(warning);
        }
    }
    return all;
}

}  // namespace cellsense
