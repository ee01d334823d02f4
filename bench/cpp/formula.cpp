#include "harness.hpp"

namespace {

using cellsense::ArrayView;
using cellsense::Execution;

constexpr double cv = 0.1;
constexpr double tau_c = 0.01;
constexpr double count = 1e4;
constexpr double half = 0.5;
constexpr double one = 1;

void seven_arrays(benchmark::State& state, const Execution& execution, std::size_t size) {
    std::vector<std::vector<double>> inputs;
    for (const double scale : {cv, tau_c, 0.1, count, count, half, half}) {
        inputs.push_back(bench::spread(scale / 2, scale, size));
    }
    const auto in = [&](std::size_t k) { return ArrayView{inputs[k].data(), {1}}; };
    std::vector<double> out(size);
    for ([[maybe_unused]] const auto _ : state) {
        cellsense::snr({in(0), in(1), in(2), in(3), in(4), in(5), in(6), {&one, {}}, {&one, {}}},
                       {size}, out.data(), execution);
    }
    bench::rate(state, "values", static_cast<double>(size));
    state.counters["mean_snr"] = bench::mean(out.data(), out.size());
}

void grid(benchmark::State& state, const Execution& execution, std::size_t side) {
    const std::vector<double> R_T = bench::spread(1e2, 1e6, side);
    const std::vector<double> tau_r = bench::spread(1e-3, 1, side);
    const auto constant = [](const double& value) { return ArrayView{&value, {}}; };
    std::vector<double> out(side * side);
    for ([[maybe_unused]] const auto _ : state) {
        cellsense::snr({constant(cv),
                        constant(tau_c),
                        {tau_r.data(), {0, 1}},
                        {R_T.data(), {1, 0}},
                        constant(count),
                        constant(half),
                        constant(half),
                        constant(one),
                        constant(one)},
                       {side, side}, out.data(), execution);
    }
    bench::rate(state, "values", static_cast<double>(side * side));
    state.counters["mean_snr"] = bench::mean(out.data(), out.size());
}

}  // namespace

int main(int argc, char** argv) {
    for (const std::size_t size : {1000U, 10000000U}) {
        bench::add("seven_arrays/" + std::to_string(size), [=](auto& state, const auto& execution) {
            seven_arrays(state, execution, size);
        });
    }
    for (const std::size_t side : {100U, 3000U}) {
        bench::add("grid/" + std::to_string(side),
                   [=](auto& state, const auto& execution) { grid(state, execution, side); });
    }
    return bench::run(argc, argv);
}
