// A network under each kind of input.
#include "support.hpp"

using namespace cellsense;

namespace {

NetworkParts reporter(const std::optional<Signal>& signal) {
    NetworkParts parts{{{"X", {}, {{"X", 1}}, Formula(200) * "L", Formula("X")}},
                       {{"X", 0}, {"L", 1}}};
    parts.signal = signal;
    parts.input = "L";
    parts.readout = "X";
    return parts;
}

}  // namespace

TEST_CASE("a smooth signal gives the information of the linear theory") {
    const Network network(reporter(Signal{0.1, 1, 1, SignalKind::gaussian, 0.5}));
    const double snr = analyze(network).sensing.value_or(NetworkSensing{}).snr;
    const Measurement bits = information(network, {0, 0.03, Method::tau_leap, 1}).bits;
    CHECK(std::abs(bits.value - std::log2(1 + snr) / 2) < 4 * bits.standard_error);
    CHECK(bits.standard_error <= 0.03);
}

TEST_CASE("a pulse that is seen at uneven times gives Poisson counts of the right mean") {
    constexpr std::size_t replicas = 64;
    for (const Method method : {Method::gillespie, Method::tau_leap}) {
        SimulationOptions options{0, 0, replicas, method, 1};
        options.ligand = Trace{{0, 1, 1, 2}, {1, 1, 0, 0}};
        options.times = {0.3, 1, 1.9};
        const std::vector<double> counts =
            simulate(Network(reporter({})), options, {{"X"}, Start::initial}).values.at(0);
        for (std::size_t point = 0; point < 3; ++point) {
            const double on = std::min(options.times[point], 1.0);
            const double expected = -200 * std::expm1(-on) * std::exp(on - options.times[point]);
            double mean = 0;
            for (std::size_t replica = 0; replica < replicas; ++replica) {
                mean += counts.at((3 * replica) + point) / replicas;
            }
            CHECK(std::abs(mean - expected) < 4 * std::sqrt(expected / replicas));
        }
    }
}
