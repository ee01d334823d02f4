#include <algorithm>
#include <cmath>
#include <numeric>

#include "cellsense/network_simulation.hpp"
#include "network/program.hpp"
#include "network/simulation/ranges.hpp"
#include "network/simulation/tabulate.hpp"
#include "support.hpp"

using namespace cellsense;

namespace {

NetworkParts birth_and_death() {
    NetworkParts parts;
    parts.reactions = {{"birth", {}, {{"X", 1}}, Formula("k") * "L"},
                       {"death", {{"X", 1}}, {}, "X"}};
    parts.values = {{"X", 0}, {"k", 200}, {"L", 1}};
    return parts;
}

// Each species turns into the next, at a rate that the one after that raises.
NetworkParts ring(int species, double count) {
    NetworkParts parts;
    const auto name = [&](int i) { return "X" + std::to_string(i % species); };
    for (int i = 0; i < species; ++i) {
        const Formula law = Formula(name(i)) * (Formula(name(i + 2)) / count + 1);
        parts.reactions.push_back({"step" + name(i), {{name(i), 1}}, {{name(i + 1), 1}}, law});
        parts.values.emplace_back(name(i), count);
    }
    return parts;
}

}  // namespace

TEST_CASE("a network's size decides how Gillespie's method fires its reactions") {
    for (const int species : {31, 32, 300}) {
        const Network network(ring(species, 5));
        const Tabulation tabulation(network.parts(), network.compiled(), {}, true);
        CHECK((tabulation.tables.switches.size > 0) == (species < 32));
        CHECK((tabulation.tables.sparse.leaves > 0) == (species == 300));
    }
}

TEST_CASE("on every route, a replica depends on neither its neighbours nor the instruction set") {
    NetworkParts with_event = ring(3, 5);
    with_event.events = {{"fill", Formula::call("geq", {Formula::call("time"), 0.3}), {{"X0", 9}}}};
    const NetworkParts mass_action{
        {{"birth", {}, {{"X0", 1}}, 5000}, {"death", {{"X0", 1}}, {}, "X0"}}, {{"X0", 5000}}};
    const std::pair<NetworkParts, double> cases[] = {{mass_action, 0.5},   {ring(3, 5), 0.002},
                                                     {ring(3, 2000), 0.5}, {ring(40, 2), 0.5},
                                                     {ring(300, 1), 0.5},  {with_event, 0.5}};
    for (const auto& [parts, interval] : cases) {
        const Network network(parts);
        const auto run = [&, gap = interval](std::size_t replicas) {
            return simulate(network, {1, gap, replicas, Method::gillespie, 7}, {{"X0"}}).values[0];
        };
        const std::vector<double> many = run(33);
        on_each_instruction_set([&] {
            const std::vector<double> few = run(2);
            CHECK(std::equal(few.begin(), few.end(), many.begin()));
            CHECK(run(33) == many);
        });
    }
}

TEST_CASE("both simulators give a network's mean, with an event on the way") {
    NetworkParts parts = birth_and_death();
    parts.events = {{"stop", Formula::call("geq", {Formula::call("time"), 1}), {{"k", 0}}}};
    for (const Method method : {Method::gillespie, Method::tau_leap}) {
        const SimulationOptions options{2, 2, 200, method, 1};
        const NetworkTrajectories run = simulate(Network(parts), options, {{"X"}});
        REQUIRE(run.values.at(0).size() == 400);
        const double mean = std::accumulate(run.values[0].begin(), run.values[0].end(), 0.0) / 200;
        const double expected = 200 * (1 - std::exp(-1.0)) * std::exp(-1.0);
        CHECK(std::abs(mean - expected) < 4 * std::sqrt(expected / 200));
    }
}

TEST_CASE("a linear network's measured SNR is its closed form") {
    NetworkParts parts = birth_and_death();
    parts.signal = Signal{0.1, 1};
    parts.input = "L";
    parts.readout = Formula("X");
    const Validation result = validate(Network(parts), {0.05, Method::tau_leap, 1});
    // Of the variance 200 + 200, the signal's present value explains 100.
    CHECK(std::abs(result.snr.value - 1.0 / 3) < 4 * result.snr.standard_error);
}

TEST_CASE("a law that goes on without its reactant is stopped, with a warning") {
    NetworkParts parts;
    parts.reactions = {{"drain", {{"X", 1}}, {}, 100}};
    parts.values = {{"X", 30}};
    Warnings warnings;
    CHECK(simulate(Network(parts), {9, 9}, {{"X"}}, {}, &warnings).values.at(0).back() == 0);
    REQUIRE(warnings.size() == 1);
    CHECK(warnings[0].find("'drain'") != std::string::npos);
}

TEST_CASE("a formula stays within its bounds, which close in on it") {
    using Op = Operation;
    Graph graph;
    const Node x = graph.variable(0);
    const Node shifted = graph.make(Op::subtract, x, graph.constant(1.3));
    const Node above = graph.make(Op::add, graph.make(Op::abs, shifted), graph.constant(0.5));
    std::vector<Node> roots{
        graph.make(Op::choose, graph.make(Op::less, shifted, graph.constant(0)), x, above)};
    for (const Op op : {Op::multiply, Op::divide, Op::min, Op::max, Op::less_equal, Op::equal}) {
        roots.push_back(graph.make(op, shifted, above));
    }
    for (const Op op : {Op::exp, Op::sin, Op::cos, Op::atan, Op::floor}) {
        roots.push_back(graph.make(op, shifted));
    }
    roots.insert(roots.end(), {graph.make(Op::power, above, x), graph.make(Op::log, above)});
    const std::size_t count = roots.size();
    for (const Range& range : bound(graph, roots, {{0, {graph.variable(1), graph.variable(2)}}})) {
        roots.insert(roots.end(), {range.low, range.high});
    }
    Program program(graph, 3, roots);
    for (const double width : {3.0, 0.4, 1e-7}) {
        for (int i = -200; i < 200; ++i) {
            const double value = 0.0171 * i;
            program.run({value, value - 0.3 * width, value + 0.7 * width});
            for (std::size_t r = 0; r < count; ++r) {
                const double low = program.result(count + 2 * r);
                const double high = program.result(count + 2 * r + 1);
                REQUIRE((low <= program.result(r) && program.result(r) <= high));
                REQUIRE((width > 0.1 || high - low < 1e-4));
            }
        }
    }
}
