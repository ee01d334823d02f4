#include <array>
#include <limits>
#include <random>

#include "network/formula.hpp"
#include "network/program.hpp"
#include "support.hpp"

using namespace cellsense;

namespace {

Formula f(const char* function, std::vector<Formula> arguments = {}) {
    return Formula::call(function, std::move(arguments));
}

// Its variables are x, y and the time.
Node node_of(const Formula& formula, Graph& graph) {
    return translate(formula, graph, graph.variable(2),
                     [&](const std::string& name) { return graph.variable(name == "x" ? 0 : 1); });
}

double run(const Graph& graph, Node node, double x, double y) {
    Program program(graph, 3, {node});
    program.run({x, y, 7});
    return program.result(0);
}

double value(const Formula& formula, double x, double y = 0) {
    Graph graph;
    const Node node = node_of(formula, graph);
    return run(graph, node, x, y);
}

double slope(const Formula& formula, std::size_t variable, double x, double y = 0) {
    Graph graph;
    const auto gradients = graph.gradients({node_of(formula, graph)});
    for (const Partial& partial : gradients[0]) {
        if (partial.variable == variable) {
            return run(graph, partial.derivative, x, y);
        }
    }
    return 0;
}

struct Known {
    Formula formula;
    double value;
};

// A formula, and its value at (x, y) by plain arithmetic. All of them are positive.
Known random_formula(std::mt19937& random, int levels, double x, double y) {  // NOLINT(*recursion)
    if (levels == 0) {
        const std::array<Known, 5> leaves{{{"x", x}, {"y", y}, {1, 1}, {0.3, 0.3}, {2, 2}}};
        return leaves[random() % leaves.size()];
    }
    const Known a = random_formula(random, levels - 1, x, y);
    const Known b = random_formula(random, levels - 1, x, y);
    const std::array<Known, 7> choices{{
        {a.formula + b.formula, a.value + b.value},
        {a.formula * b.formula, a.value * b.value},
        {a.formula * 3 * b.formula + Formula(0) * "x", a.value * 3 * b.value},
        {a.formula / b.formula, a.value / b.value},
        {f("power", {a.formula, -2}), 1 / (a.value * a.value)},
        {f("power", {a.formula, 0.5}), std::sqrt(a.value)},
        {f("power", {a.formula, b.formula / (b.formula + 1)}),
         std::pow(a.value, b.value / (b.value + 1))},
    }};
    return choices[random() % choices.size()];
}

}  // namespace

TEST_CASE("each smooth function has the standard library's value, and its derivative") {
    using Function = double (*)(double);
    const std::vector<std::pair<const char*, Function>> functions{
        {"exp", std::exp},     {"ln", std::log},      {"log10", std::log10}, {"sqrt", std::sqrt},
        {"abs", std::fabs},    {"sin", std::sin},     {"cos", std::cos},     {"tan", std::tan},
        {"sinh", std::sinh},   {"cosh", std::cosh},   {"tanh", std::tanh},   {"arcsin", std::asin},
        {"arccos", std::acos}, {"arctan", std::atan},
    };
    for (const auto& entry : functions) {
        const Function reference = entry.second;
        const Formula formula = f(entry.first, {"x"});
        CAPTURE(std::string(entry.first));
        for (const double x : {-0.6, 0.05, 0.9}) {
            if (std::isnan(reference(x))) {
                CHECK(std::isnan(value(formula, x)));
                continue;
            }
            const double difference = (reference(x + 1e-6) - reference(x - 1e-6)) / 2e-6;
            CHECK(value(formula, x) == near(reference(x), 1e-13));
            CHECK(slope(formula, 0, x) == near(difference, 1e-7));
        }
    }
}

TEST_CASE("rounding, logic and comparisons have MathML's meanings") {
    const std::vector<Known> at_minus_seven_and_two{
        {f("quotient", {"x", "y"}), -3},
        {f("rem", {"x", "y"}), -1},
        {f("floor", {Formula("x") / "y"}), -4},
        {f("ceiling", {Formula("x") / "y"}), -3},
        {f("factorial", {Formula("y") + 3}), 120},
        {f("min", {"y", "x", 0}), -7},
        {f("max", {"x", 0, "y"}), 2},
        {f("lt", {"x", 0, "y"}), 1},
        {f("lt", {"x", "y", "y"}), 0},
        {f("leq", {"x", "y", "y"}), 1},
        {f("gt", {"y", "y"}), 0},
        {f("geq", {"y", "y", "x"}), 1},
        {f("eq", {"y", 2}), 1},
        {f("neq", {"y", 2}), 0},
        {f("and", {"x", "y"}), 1},
        {f("and", {"x", 0}), 0},
        {f("and"), 1},
        {f("or", {"x", "y", 0}), 1},
        {f("or"), 0},
        {f("xor", {"x", "y"}), 0},
        {f("xor", {"x", "y", 1}), 1},
        {f("not", {"x"}), 0},
        {f("piecewise", {1, f("gt", {"x", 0}), 2, f("gt", {"y", 0}), 3}), 2},
        {f("piecewise", {1, f("gt", {"x", 0}), 3}), 3},
        {f("time") - -Formula("y"), 9},
    };
    for (std::size_t row = 0; row < at_minus_seven_and_two.size(); ++row) {
        CAPTURE(row);
        const Known& known = at_minus_seven_and_two[row];
        CHECK(value(known.formula, -7, 2) == known.value);
    }
}

TEST_CASE("what is undefined is NaN, and min and max do not hide it") {
    const double nan = std::numeric_limits<double>::quiet_NaN();
    CHECK(std::isnan(value(f("piecewise", {1, "x"}), 0)));
    CHECK(std::isnan(value(f("factorial", {"x"}), 2.5)));
    for (const char* function : {"min", "max"}) {
        CHECK(std::isnan(value(f(function, {"x", "y"}), nan, 1)));
        CHECK(std::isnan(value(f(function, {"x", "y"}), 1, nan)));
    }
}

TEST_CASE("simplifying keeps the values and derivatives of random formulas") {
    const double x = 1.3;
    const double y = 0.7;
    const double h = 1e-6;
    for (unsigned seed = 0; seed < 200; ++seed) {
        CAPTURE(seed);
        const auto at = [seed](double a, double b) {
            std::mt19937 random(seed);
            return random_formula(random, 3, a, b);
        };
        const Known known = at(x, y);
        const double by_x = (at(x + h, y).value - at(x - h, y).value) / (2 * h);
        const double by_y = (at(x, y + h).value - at(x, y - h).value) / (2 * h);
        CHECK(value(known.formula, x, y) == near(known.value, 1e-13));
        CHECK(std::abs(slope(known.formula, 0, x, y) - by_x) < 1e-7 * known.value);
        CHECK(std::abs(slope(known.formula, 1, x, y) - by_y) < 1e-7 * known.value);
    }
}

TEST_CASE("derivatives stay finite where laws are guarded or saturate") {
    CHECK(slope(f("piecewise", {f("sqrt", {"x"}), f("gt", {"x", 0}), Formula("x") * 3}), 0, -1) ==
          3);
    CHECK(slope(f("power", {"x", "y"}), 1, 0, 2.5) == 0);
    CHECK(slope(f("power", {"x", 2.5}), 0, 0) == 0);
    CHECK(slope(f("tanh", {"x"}), 0, 1e4) == 0);
    CHECK(slope(f("min", {Formula("x") * 2, "y"}), 0, 1, 5) == 2);
    CHECK(slope(f("max", {Formula("x") * 2, "y"}), 0, 1, 5) == 0);
    CHECK(slope(f("floor", {"x"}), 0, 1.5) == 0);
}

TEST_CASE("equal parts are one node, and constants are worked out") {
    Graph graph;
    CHECK(node_of(Formula("x") * "y" * 6, graph) == node_of(Formula(2) * "y" * 3 * "x", graph));
    CHECK(graph.is(node_of(f("exp", {Formula(2) - 2}), graph), 1));

    const Node law = node_of(Formula("x") * "y" / (Formula("y") + f("time")), graph);
    CHECK(graph.variables_in({law}) == std::vector<std::size_t>{0, 1, 2});
    CHECK(graph.is(graph.substitute(law, 0, 0), 0));
    CHECK(run(graph, graph.substitute(law, 1, 3), 5, 1000) == 1.5);
}

TEST_CASE("a program works out only what its roots need, and can run again") {
    Graph graph;
    const Formula shared = f("exp", {"x"});
    node_of(f("sin", {"y"}), graph);
    const std::vector<Node> roots{node_of(shared + "y", graph), node_of(shared * "y", graph),
                                  node_of("y", graph), node_of(4, graph)};
    Program program(graph, 3, roots);
    CHECK(program.size() == 3);
    for (const double y : {2.0, 5.0}) {
        program.run({0, y, 0});
        CHECK(program.result(0) == 1 + y);
        CHECK(program.result(1) == y);
        CHECK(program.result(2) == y);
        CHECK(program.result(3) == 4);
    }
}

TEST_CASE("a formula is refused beyond its limits, however its branches are shared") {
    CHECK_THROWS_WITH(f("delay", {"x", 1}), "there is no function 'delay'");
    CHECK_THROWS_WITH(f("exp", {"x", 1}), "exp cannot take 2 arguments");

    Formula deep("x");
    for (std::size_t level = 1; level < Formula::most_levels; ++level) {
        deep = deep + 1;
    }
    CHECK(value(deep, 1) == 200);
    CHECK_THROWS_AS(deep + 1, std::invalid_argument);

    Formula wide("x");
    for (int doubling = 0; doubling < 15; ++doubling) {
        wide = wide + wide;
    }
    CHECK(value(wide, 1) == 32768);
    CHECK_THROWS_AS(wide + wide, std::invalid_argument);
}
