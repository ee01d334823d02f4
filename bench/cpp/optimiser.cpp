#include "harness.hpp"

namespace {

void map(benchmark::State& state, const cellsense::Execution& execution, std::size_t side,
         double power) {
    const double cv = 0.01;
    const double tau_c = 0.01;
    const double tau_L = 1;
    const std::vector<double> counts = bench::spread(1e2, 1e6, side);
    const cellsense::DesignProblem<cellsense::ArrayView> problem{
        {&cv, {}},   {&tau_c, {}}, {&tau_L, {}}, {counts.data(), {1, 0}}, {counts.data(), {0, 1}},
        {&power, {}}};
    const std::size_t size = side * side;
    std::vector<double> out(7 * size);
    const auto column = [&](std::size_t k) { return &out[k * size]; };
    for ([[maybe_unused]] const auto _ : state) {
        cellsense::optimize(
            problem, {side, side},
            {column(0), column(1), column(2), column(3), column(4), column(5), column(6)},
            execution);
    }
    bench::rate(state, "optima", static_cast<double>(size));
    state.counters["mean_snr"] = bench::mean(column(0), size);
}

}  // namespace

int main(int argc, char** argv) {
    for (const std::size_t side : {100U, 1000U}) {
        bench::add("two_budgets/" + std::to_string(side), [=](auto& state, const auto& execution) {
            map(state, execution, side, cellsense::unlimited);
        });
        bench::add("three_budgets/" + std::to_string(side),
                   [=](auto& state, const auto& execution) { map(state, execution, side, 1e5); });
    }
    return bench::run(argc, argv);
}
