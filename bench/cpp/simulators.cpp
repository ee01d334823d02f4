#include "harness.hpp"

namespace {

using cellsense::Method;
using cellsense::System;

void add(const std::string& name, const System& system, Method method, std::size_t replicas = 64) {
    const bool exact = method == Method::gillespie;
    const double reactions = cellsense::reaction_rate(system);
    const double per_replica = exact ? std::min(2e8 / reactions / 64, 500.0) : 500;
    const cellsense::SimulationOptions options{std::max(per_replica, 0.5), 0.05, replicas, method};
    const auto body = [=](benchmark::State& state, const cellsense::Execution& execution) {
        const std::size_t points = cellsense::plan_simulation(system, options).points;
        std::vector<double> L(points * replicas);
        std::vector<std::int64_t> RL(L.size());
        std::vector<std::int64_t> x_active(L.size());
        for ([[maybe_unused]] const auto _ : state) {
            simulate(system, options, {L.data(), RL.data(), x_active.data()}, execution);
        }
        const double simulated = static_cast<double>((points - 1) * replicas) * options.interval;
        bench::rate(state, "simulated_s", simulated);
        bench::rate(state, "reactions", simulated * reactions);
        const std::vector<double> readout(x_active.begin(), x_active.end());
        const auto snr = cellsense::estimate(L.data(), readout.data(), replicas, points).snr;
        state.counters["snr"] = snr.value;
        state.counters["snr_error"] = snr.standard_error;
    };
    bench::add((exact ? "gillespie/" : "tau_leap/") + name, body);
}

System model(double R_T, double X_T, const cellsense::Timescales& timescales = {0.01, 0.1},
             cellsense::SignalKind kind = cellsense::SignalKind::gaussian) {
    return {{0.1, 1, 1, kind}, R_T, X_T, timescales};
}

}  // namespace

int main(int argc, char** argv) {
    for (const Method method : {Method::gillespie, Method::tau_leap}) {
        add("tiny", model(3, 20), method);
        add("small", model(1e2, 1e3), method);
        add("medium", model(1e4, 1e4), method);
        add("large", model(1e5, 1e6), method);
        add("skewed", model(1e4, 1e4, {0.01, 0.1, 0.05, 0.02, 2, 2}), method);
        add("gamma", model(1e4, 1e4, {0.01, 0.1}, cellsense::SignalKind::gamma), method);
        add("one_replica", model(1e4, 1e4), method, 1);
    }
    add("huge", model(1e9, 1e9), Method::tau_leap);
    add("fast_binding", model(1e4, 1e4, {1e-4, 0.1}), Method::tau_leap);
    return bench::run(argc, argv);
}
