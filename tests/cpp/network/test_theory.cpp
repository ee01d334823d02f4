#include "network/linear_noise.hpp"
#include "network/mean_field.hpp"
#include "support.hpp"

using namespace cellsense;

namespace {

NetworkParts push_pull(const System& system) {
    const Rates& k = system.rates();
    NetworkParts parts{
        {{"bind", {{"R", 1}}, {{"RL", 1}}, Formula(k.k1) * "L" * "R", Formula(k.k2) * "RL"},
         {"on", {{"X", 1}}, {{"Y", 1}}, Formula(k.kf) * "RL" * "X", Formula(k.kf_rev) * "RL" * "Y"},
         {"off", {{"Y", 1}}, {{"X", 1}}, Formula(k.kr) * "Y", Formula(k.kr_rev) * "X"}},
        {{"R", system.R_T()}, {"RL", 0}, {"X", system.X_T()}, {"Y", 0}}};
    parts.signal = system.signal();
    parts.input = "L";
    parts.readout = "Y";
    return parts;
}

// A ring of conversions, fed and drained at one place. Its counts are Poisson.
Network ring(int size) {
    const auto name = [&](int i) { return "S" + std::to_string(i % size); };
    NetworkParts parts{{{"in", {}, {{"S0", 1}}, 60}, {"out", {{"S0", 1}}, {}, "S0"}}, {}};
    for (int i = 0; i < size; ++i) {
        parts.reactions.push_back(
            {name(i), {{name(i), 1}}, {{name(i + 1), 1}}, Formula(i + 1) * name(i)});
        parts.values.emplace_back(name(i), 0);
    }
    return Network(parts);
}

NoSteadyState::Cause cause_of(const NetworkParts& parts) {
    try {
        analyze(Network(parts));
    } catch (const NoSteadyState& error) {
        return error.cause;
    }
    throw std::logic_error("it has a steady state");
}

}  // namespace

TEST_CASE("the paper's system as a network has the closed forms over time") {
    const System system({0.2, 3, 0.5}, 700, 4e4, Timescales{0.03, 0.4, 0.3, 0.6, 2, 1});
    const NetworkAnalysis found = analyze(Network(push_pull(system)));
    for (const RateMethod method : {RateMethod::events, RateMethod::gaussian}) {
        CHECK(information_rate(found, method) == near(information_rate(system, method), 1e-8));
    }
    CHECK(past_bits(found) == near(past_bits(system), 1e-10));
    CHECK(learning_rate(found) == near(learning_rate(system), 1e-10));
    CHECK(future_snrs(found, {2})[0] == near(future_snr(analyze(system).snr, 2, 3), 1e-10));
    CHECK(predictable_share(found, {2})[0] == near(predictable_share(system, 2), 1e-12));
    CHECK_THROWS_AS(slope_snr(found), std::invalid_argument);
    CHECK_THROWS_AS(past_bits(analyze(ring(3))), std::invalid_argument);
    CHECK_THROWS_AS(System({0.2, 3, 0.5, SignalKind::gaussian, 1}, 700, 4e4, system.timescales()),
                    std::invalid_argument);
}

TEST_CASE("the paper's system as a network has the closed forms") {
    const System system({0.2, 3, 0.5}, 700, 4e4, Timescales{0.03, 0.4, 0.3, 0.6, 2, 1});
    const Analysis expected = analyze(system);
    const NetworkAnalysis found = analyze(Network(push_pull(system)));
    const NetworkSensing sensing = found.sensing.value_or(NetworkSensing{});
    REQUIRE(sensing.reactions.size() == 3);
    CHECK(sensing.snr == near(expected.snr, 1e-10));
    CHECK(sensing.signal.noise == near(expected.dynamical_error, 1e-10));
    CHECK(sensing.reactions[0].noise == near(expected.receptor_noise, 1e-10));
    CHECK(sensing.reactions[1].noise + sensing.reactions[2].noise ==
          near(expected.coding_noise, 1e-10));
    CHECK(sensing.response_time == near(0.43, 1e-10));
    CHECK(sensing.correlation_time == near(3, 1e-10));
    CHECK(steady_values(found).at("Y") == near(24000, 1e-10));
    CHECK(static_response(found, {0.5}).at(0) == near(24000, 1e-10));
    const std::vector<double> among = covariance(found, {"L", "RL", "Y"});
    for (std::size_t k = 0; k < 9; ++k) {
        CHECK(among[k] == near(expected.covariance[k / 3][k % 3], 1e-10));
    }
    REQUIRE(conserved_totals(found).size() == 2);
    CHECK(conserved_totals(found)[0].total + conserved_totals(found)[1].total == 40700);
    CHECK_THROWS_WITH_AS(covariance(found, {"Z"}), "the network has no 'Z'", std::invalid_argument);
}

TEST_CASE("a ring, whose modes are complex, has Poisson counts") {
    const NetworkAnalysis found = analyze(ring(20));
    for (std::size_t i = 0; i < 20; ++i) {
        const double mean = 60 / static_cast<double>(i + 1);
        CHECK(found.steady_state[i] == near(mean, 1e-10));
        for (std::size_t j = 0; j < 20; ++j) {
            CHECK(std::abs(found.covariance[(i * 22) + j] - (i == j ? mean : 0)) < 1e-9);
        }
    }
    CHECK_FALSE(found.sensing);
}

TEST_CASE("birth and death have a Lorentzian spectrum, and relax exponentially") {
    const Network network(
        {{{"make", {}, {{"P", 1}}, 50}, {"lose", {{"P", 1}}, {}, Formula(2) * "P"}}, {{"P", 0}}});
    const auto values = spectra(analyze(network), {0, 4}, {"P"});
    CHECK(values.at(0).real() == near(25, 1e-12));
    CHECK(values.at(1).real() == near(5, 1e-12));
    const CompiledNetwork& compiled = network.compiled();
    CHECK(follow(compiled, compiled.start, 0.5)[0] == near(-25 * std::expm1(-1), 1e-4));
}

TEST_CASE("the rate equations are followed to the fifth order, with a law that uses the time") {
    const Formula wave = Formula::call("cos", {Formula::call("time")});
    const Network network({{{"pair", {{"P", 1}}, {}, Formula("P") * "P" * wave}}, {{"P", 0.5}}});
    const auto error = [&](int steps) {
        Heartbeat heartbeat;
        const Vector& start = network.compiled().start;
        RateEquations equations(network.compiled(), start, heartbeat);
        ImplicitSystem system(equations, start, heartbeat);
        MeanField path(system, start, heartbeat);
        for (int step = 1; step <= steps; ++step) {
            path.step = 1;
            REQUIRE(path.advance(static_cast<double>(step) / steps));
        }
        return path.state[0] - 1 / (2 + std::sin(1.0));
    };
    CHECK(std::log2(error(16) / error(32)) == near(5, 0.05));
}

TEST_CASE("a step's system keeps the totals and is solved alike as a sparse and a dense one") {
    const System of({0.2, 3, 0.5}, 700, 4e4, Timescales{0.03, 0.4, 0.3, 0.6, 2, 1});
    const Network network(push_pull(of));
    const Vector state = analyze(network).linear_noise->state;
    Heartbeat heartbeat;
    RateEquations equations(network.compiled(), state, heartbeat);
    ImplicitSystem system(equations, state, heartbeat);
    const auto solved = [&](double shift) {
        system.linearise(state);
        REQUIRE(system.factorise(state, shift, heartbeat));
        Vector k{1, -1, 2, -2};
        system.solve(k);
        return k;
    };
    const Vector sparse = solved(1e-4);
    const Vector dense = solved(1e-30);
    for (std::size_t s = 0; s < 4; ++s) {
        CHECK(sparse[s] == near(dense[s], 1e-4));
    }
}

TEST_CASE("an input that fluctuates by itself has the closed forms over time") {
    NetworkParts parts{{{"S", {}, {{"S", 1}}, 100, Formula("S")},
                        {"X", {}, {{"X", 1}}, Formula(8) * "S", Formula(2) * "X"}},
                       {{"S", 0}, {"X", 0}}};
    parts.input = "S";
    parts.readout = "X";
    const NetworkAnalysis found = analyze(Network(parts));
    CHECK(found.sensing.value_or(NetworkSensing{}).static_gain == near(4, 1e-10));
    // The input causes a variance of 3200 / 3, and the readout's own noise 400.
    CHECK(past_bits(found) == near(std::log2(11.0 / 3) / 2, 1e-7));
    CHECK(predictable_share(found, {0.5})[0] == near(std::exp(-1), 1e-7));
    CHECK(information_rate(found) == near((std::sqrt(17.0) - 1) / 2 / std::log(2.0), 1e-7));
    CHECK(prediction_bound(1, 0.5) == near(-std::log2(0.625) / 2, 1e-12));
}

TEST_CASE("a network without a steady state gives the cause") {
    using Cause = NoSteadyState::Cause;
    const Reaction breed{"breed", {}, {{"A", 1}}, "A"};
    const Reaction eat{"eat", {{"A", 1}}, {{"B", 1}}, Formula("A") * "B"};
    const Reaction die{"die", {{"B", 1}}, {}, "B"};
    const Assignments start{{"A", 2}, {"B", 1}};
    CHECK(cause_of({{breed}, start}) == Cause::grows);
    CHECK(cause_of({{breed, eat, die}, start}) == Cause::oscillates);
    CHECK(cause_of({{{"take", {{"A", 1}}, {}, 1}}, start}) == Cause::runs_out);
    CHECK(cause_of({{{"ramp", {}, {{"A", 1}}, Formula::call("time")}}, start}) ==
          Cause::depends_on_time);
}

TEST_CASE("an exception from the poll ends an analysis") {
    Execution execution;
    execution.poll = [](double) { throw std::runtime_error("stop"); };
    CHECK_THROWS_WITH(analyze(ring(300), execution), "stop");
}
