#include <algorithm>
#include <cmath>

#include "cellsense/network_theory.hpp"
#include "network/budget.hpp"
#include "network/steady_state.hpp"
#include "support/checks.hpp"

namespace cellsense {
namespace {

// The network, started at its steady state, with a drive in the place of its input.
Network with_input_held(const LinearNoise& linear) {
    const CompiledNetwork& compiled = linear.network.compiled();
    std::map<std::string, double> values = compiled.starting_values;
    for (std::size_t s = 0; s < compiled.species; ++s) {
        values[compiled.variables[s]] = linear.state[s];
    }
    NetworkParts parts = linear.network.parts();
    for (auto& [name, value] : parts.values) {
        value = values[name];
    }
    if (!parts.signal) {
        parts.signal = Signal{};
        parts.input_scale = 1;
    }
    return Network(std::move(parts));
}

// The slope of the steady readout against the drive. A readout that integrates it has no finite
// one.
double static_gain(const LinearNoise& driven, Heartbeat& heartbeat) {
    const Factors<double> drift(driven.drift, driven.scales, heartbeat);
    if (drift.singular()) {
        return infinity;
    }
    Vector shift(driven.drift.rows());
    shift.back() = 1;
    drift.solve(shift);
    return dot(driven.observable(driven.readout_row()), shift) / shift[driven.free.size()];
}

// An input that fluctuates by itself may share its noise with the readout, so it is held instead.
double static_gain_if_held(const LinearNoise& linear, Heartbeat& heartbeat) {
    const Network held = with_input_held(linear);
    Vector state = held.compiled().start;
    state[held.compiled().drive()] = linear.input_mean;
    RateEquations equations(held.compiled(), state, heartbeat);
    return static_gain(LinearNoise(held, equations, state, heartbeat), heartbeat);
}

// The integrals of <a(t) b(0)> and of t <a(t) b(0)> over positive t, from the covariance of z with
// b.
std::pair<double, double> lagged_moments(const Factors<double>& drift, const Vector& a,
                                         Vector with_b) {
    drift.solve(with_b);
    const double area = -dot(a, with_b);
    drift.solve(with_b);
    return {area, dot(a, with_b)};
}

void add_timing(const LinearNoise& linear, const Matrix& covariance, NetworkSensing& sensing,
                Heartbeat& heartbeat) {
    const Vector input = linear.observable(linear.input_row());
    const Vector readout = linear.observable(linear.readout_row());
    const Vector with_input = product(covariance, input);
    const Factors<double> drift(linear.drift, linear.scales, heartbeat);
    const double own = lagged_moments(drift, input, with_input).first;
    const auto after = lagged_moments(drift, readout, with_input);
    const auto before = lagged_moments(drift, input, product(covariance, readout));
    sensing.correlation_time = own / dot(input, with_input);
    double longest = 0;
    for (std::size_t i = 0; i < linear.free.size(); ++i) {
        longest -= 1 / linear.lyapunov.modes()[i].eigenvalue.real();
    }
    const double delay = std::abs((after.second - before.second) / (after.first + before.first));
    sensing.response_time = delay < longest ? delay : longest;
}

}  // namespace

const NetworkSensing& sensing_of(const NetworkAnalysis& analysis) {
    if (!analysis.sensing) {
        throw std::invalid_argument(
            "sensing needs a readout, and an input that follows a signal or fluctuates");
    }
    return *analysis.sensing;
}

NetworkAnalysis analyze(const Network& network, const Execution& execution) {
    const CompiledNetwork& compiled = network.compiled();
    Heartbeat heartbeat(execution);
    const auto linear = std::make_shared<LinearNoise>(settle(network, compiled.start, heartbeat));
    heartbeat.fraction = 0.6;
    Budget budget = budget_of(*linear, heartbeat);

    NetworkAnalysis analysis{};
    const auto species = static_cast<std::ptrdiff_t>(compiled.species);
    analysis.species.assign(compiled.variables.begin(), compiled.variables.begin() + species);
    analysis.steady_state.assign(linear->state.begin(), linear->state.begin() + species);
    analysis.covariance = linear->covariance_of(linear->observables, heartbeat).values();
    for (std::size_t i = 0; i < linear->free.size(); ++i) {
        analysis.relaxation_time =
            std::max(analysis.relaxation_time, -1 / linear->lyapunov.modes()[i].eigenvalue.real());
    }
    analysis.power = budget.power;
    if (compiled.input != no_node) {
        analysis.input = {linear->input_mean, budget.input_variance};
    }
    if (compiled.readout != no_node) {
        analysis.readout = {linear->readout_mean, budget.readout_variance};
    }
    if (std::optional<NetworkSensing>& sensing = budget.sensing) {
        sensing->static_gain = network.parts().signal ? static_gain(*linear, heartbeat)
                                                      : static_gain_if_held(*linear, heartbeat);
        add_timing(*linear, budget.probe ? *budget.probe : linear->covariance, *sensing, heartbeat);
        analysis.sensing = std::move(sensing);
    }
    analysis.linear_noise = linear;
    return analysis;
}

std::vector<ConservedTotal> conserved_totals(const NetworkAnalysis& analysis,
                                             const Execution& execution) {
    Conservation conservation = analysis.linear_noise->conservation;
    // Most networks start with their molecules unbound, and those name the natural totals.
    Heartbeat heartbeat(execution);
    conservation.fix_the_abundant(analysis.linear_noise->network.compiled().start, heartbeat);
    conservation.prefer_positive_weights(heartbeat);
    std::vector<ConservedTotal> totals;
    for (const Total& total : conservation.totals()) {
        ConservedTotal named{{{analysis.species[total.fixed], 1}}, total.value};
        for (const Change& other : total.others) {
            named.weights.emplace_back(analysis.species[other.species], other.amount);
        }
        totals.push_back(std::move(named));
    }
    return totals;
}

std::vector<double> static_response(const NetworkAnalysis& analysis,
                                    const std::vector<double>& inputs, const Execution& execution) {
    if (!analysis.input || !analysis.readout) {
        throw std::invalid_argument("a response needs an input and a readout");
    }
    for (const double input : inputs) {
        require(domain::rate, "L", input);
    }
    const Network held = with_input_held(*analysis.linear_noise);
    Vector start = held.compiled().start;
    Heartbeat heartbeat(execution);
    std::vector<double> readouts;
    for (const double input : inputs) {
        start[held.compiled().drive()] = input;
        try {
            readouts.push_back(settle(held, start, heartbeat).readout_mean);
        } catch (const NoSteadyState&) {
            readouts.push_back(std::numeric_limits<double>::quiet_NaN());
        }
    }
    return readouts;
}

}  // namespace cellsense
