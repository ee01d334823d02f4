// Sweeps and gradients, each against plain analyses of networks with other values.
#include "network/design/landscape.hpp"
#include "network/steady_state.hpp"
#include "network/sweep.hpp"
#include "support.hpp"

using namespace cellsense;

namespace {

std::vector<std::string> names() { return {"k", "n", "size"}; }
Formula scale() { return Formula(2) * "size"; }

Network cycle(double k, double n, double size) {
    const Formula drive = Formula::call("power", {Formula("L") / "size", "n"});
    NetworkParts parts{
        {{"on", {{"X", 1}}, {{"Y", 1}}, drive * "X" * "k", Formula(0.1) * "Y"},
         {"off", {{"Y", 1}}, {{"X", 1}}, Formula(3) * "Y", Formula(0.2) * "X"}},
        {{"X", Formula(100) * "size"}, {"Y", 0}, {"k", k}, {"n", n}, {"size", size}}};
    parts.signal = Signal{0.1, 2, 0.7, SignalKind::gaussian, 0.3};
    parts.input = "L";
    parts.input_scale = 2 * size;
    parts.readout = "Y";
    return Network(parts);
}

double snr_of(const Network& network) {
    try {
        return analyze(network).sensing.value_or(NetworkSensing{}).snr;
    } catch (const std::invalid_argument&) {
        return -1;
    }
}

}  // namespace

TEST_CASE("a sweep gives each point the bits of its own analysis") {
    const std::vector<Vector> points{{2, 2, 3}, {5, 2, 4}, {0, 2, 4},     {-9, 2, 4},
                                     {1, 2, 4}, {7, 3, 4}, {7, 1.5, 0.5}, {8, 1.5, 6}};
    const Network base = cycle(2, 2, 3);
    const auto read = [&](std::size_t point, double* values) {
        std::copy_n(points[point].begin(), 3, values);
        return base.parts().signal;
    };
    for (const int threads : {1, 3}) {
        Vector snrs(points.size(), -1);
        sweep(base, {names(), scale(), points.size(), read},
              [&](std::size_t point, const SweptPoint& found) { snrs[point] = found.snr; },
              {threads, {}});
        for (std::size_t i = 0; i < points.size(); ++i) {
            CHECK(snrs[i] == snr_of(cycle(points[i][0], points[i][1], points[i][2])));
            CHECK((snrs[i] < 0) == (i == 3));
        }
    }
}

TEST_CASE("the adjoint's gradients are those of differences") {
    const Vector at{2, 1.5, 3};
    const Network network = cycle(2, 1.5, 3);
    const Landscape landscape(network, names(), scale(), {"snr", 0, {Formula("Y") * "k"}, true});
    const Survey survey = landscape.at(at, {});
    REQUIRE(survey.values.size() == 4);
    const Vector by_differences = landscape.at(at, {}, true).slopes[0];
    const Vector of_itself = landscape.log_slopes(analyze(network), {}).names;
    for (std::size_t k = 0; k < at.size(); ++k) {
        CHECK(survey.slopes[0][k] == near(by_differences[k], 1e-6));
        CHECK(survey.slopes[0][k] == near(of_itself[k], 1e-12));
        Vector above = at;
        Vector below = at;
        above[k] += 1e-5;
        below[k] -= 1e-5;
        const Vector high = landscape.at(above, {}).values;
        const Vector low = landscape.at(below, {}).values;
        for (std::size_t cost = 1; cost < 4; ++cost) {
            CHECK(survey.slopes[cost][k] == near((high[cost] - low[cost]) / 2e-5, 1e-6));
        }
    }
}

TEST_CASE("each objective is the function of its name") {
    const Network network = cycle(2, 1.5, 3);
    const NetworkAnalysis analysis = analyze(network);
    const auto value = [&](const char* objective) {
        return Landscape(network, {"k"}, scale(), {objective, 0.4, {}}).at({2}, {}).values[0];
    };
    CHECK(value("rate") == information_rate(analysis));
    CHECK(value("gaussian_rate") == information_rate(analysis, RateMethod::gaussian));
    CHECK(value("future_snr") == future_snrs(analysis, {0.4})[0]);
    CHECK(value("slope_snr") == slope_snr(analysis));
    CHECK_THROWS_AS(value("beauty"), std::invalid_argument);
}

TEST_CASE("a switch's other state is found from either one, and a cycle has none") {
    Heartbeat heartbeat;
    const Formula X = "X";
    for (const double start : {0, 900}) {
        const Network network(
            {{{"flip", {}, {{"X", 1}}, X * X * 1e-3 + 18, X * X * X * 1e-6 + X * 0.27}},
             {{"X", start}}});
        const auto other = another_steady_state(*analyze(network).linear_noise, heartbeat);
        CHECK(other.value_or(Vector{0})[0] == near(start > 0 ? 100 : 600, 1e-9));
    }
    CHECK_FALSE(another_steady_state(*analyze(cycle(2, 2, 3)).linear_noise, heartbeat));
}
