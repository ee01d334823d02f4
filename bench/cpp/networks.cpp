// The networks of bench/speed/networks.py, which gives their sources, without Python's share.
#include <cmath>
#include <map>
#include <numeric>

#include "harness.hpp"

namespace {

using cellsense::Execution;
using cellsense::Formula;
using cellsense::Method;
using cellsense::Network;
using cellsense::NetworkParts;
using Names = std::vector<std::string>;

struct Model {
    NetworkParts parts;
    std::string observed;
    // Of a replica by Gillespie's method, and between its outputs.
    double duration, interval;
    // If not 0, each law is Michaelis and Menten's in its first reactant.
    double K_M = 0;

    void react(const Names& reactants, const Names& products, double rate) {
        cellsense::Reaction reaction{"r" + std::to_string(parts.reactions.size()), {}, {}, rate};
        for (const std::string& name : reactants) {
            const double taken = reaction.reactants[name]++;
            reaction.forward = reaction.forward * (taken > 0 ? Formula(name) - taken : name);
        }
        for (const std::string& name : products) {
            ++reaction.products[name];
        }
        if (K_M > 0 && !reactants.empty()) {
            reaction.forward = reaction.forward * K_M / (Formula(reactants[0]) + K_M);
        }
        parts.reactions.push_back(reaction);
    }
};

Model dimerisation(double K_M = 0) {
    Model model{{{}, {{"P", 100}, {"P2", 0}}}, "P2", 1.4e6, 7000, K_M};
    model.react({"P", "P"}, {"P2"}, 0.0005);
    model.react({"P2"}, {"P", "P"}, 0.01);
    return model;
}

Model cascade(double K_M = 0, double first_tier_speed = 1) {
    Model model{{{}, {{"L", 1000}}}, "Cp", 4, 0.05, K_M};
    model.react({}, {"L"}, 1000);
    model.react({"L"}, {}, 1);
    std::string kinase = "L";
    double kinases = 1000;
    const auto tier = [&](const std::string& X, double total, double rate) {
        model.react({X, kinase}, {X + "p", kinase}, rate / kinases);
        model.react({X + "p"}, {X}, rate);
        kinase = X + "p";
        kinases = total / 2;
        model.parts.values.insert(model.parts.values.end(), {{X, kinases}, {kinase, kinases}});
    };
    tier("A", 3000, 50 * first_tier_speed);
    tier("B", 5000, 10);
    tier("C", 10000, 5);
    return model;
}

Model huang_ferrell(double K_M = 0) {
    Model model{{}, "PP_K", 16, 0.08, K_M};
    std::map<std::string, double> start{{"E1", 1},     {"E2", 1},   {"KKK", 3},    {"KK", 1200},
                                        {"KKPase", 1}, {"K", 1200}, {"KPase", 120}};
    const auto step = [&](const std::string& enzyme, const std::string& from,
                          const std::string& to) {
        const std::string bound = enzyme + "_" + from;
        model.react({from, enzyme}, {bound}, 1);
        model.react({bound}, {from, enzyme}, 150);
        model.react({bound}, {to, enzyme}, 150);
        start.insert({{bound, 0}, {to, 0}});
    };
    for (const Names& cycle : {Names{"E1", "E2", "KKK", "P_KKK"},
                               {"P_KKK", "KKPase", "KK", "P_KK"},
                               {"P_KKK", "KKPase", "P_KK", "PP_KK"},
                               {"PP_KK", "KPase", "K", "P_K"},
                               {"PP_KK", "KPase", "P_K", "PP_K"}}) {
        step(cycle[0], cycle[2], cycle[3]);
        step(cycle[1], cycle[3], cycle[2]);
    }
    model.parts.values.assign(start.begin(), start.end());
    return model;
}

Model vilar(double K_M = 0) {
    Model model{{{}, {{"A", 0}, {"R", 0}, {"C", 0}}}, "R", 600, 1, K_M};
    model.react({"A", "R"}, {"C"}, 2);
    model.react({"C"}, {"R"}, 1);
    struct Rates {
        double unbind, basal, induced, lose_mRNA, translate, lose;
    };
    const auto gene = [&](const std::string& X, const Rates& k) {
        const std::string D = "D" + X;
        const std::string bound = D + "p";
        const std::string M = "M" + X;
        model.parts.values.insert(model.parts.values.end(), {{D, 1}, {bound, 0}, {M, 0}});
        model.react({"A", D}, {bound}, 1);
        model.react({bound}, {"A", D}, k.unbind);
        model.react({D}, {D, M}, k.basal);
        model.react({bound}, {bound, M}, k.induced);
        model.react({M}, {}, k.lose_mRNA);
        model.react({M}, {M, X}, k.translate);
        model.react({X}, {}, k.lose);
    };
    gene("A", {50, 50, 500, 10, 50, 1});
    gene("R", {100, 0.01, 50, 0.5, 5, 0.2});
    return model;
}

// Three reactions for each species.
Model web(int species) {
    Model model{{}, "X0", 10, 0.05};
    const auto X = [&](int i) { return "X" + std::to_string(i % species); };
    for (int i = 0; i < species; ++i) {
        model.parts.values.emplace_back(X(i), 100);
        model.react({}, {X(i)}, 100);
        model.react({X(i)}, {}, 1);
        model.react({X(i), X(i + 31)}, {X(i + 7), X(i + 31)}, 0.01);
    }
    return model;
}

// Over replicas and times. The error is from the spread of the replicas' means.
void count_moments(benchmark::State& state, const std::vector<double>& counts,
                   std::size_t replicas) {
    const auto size = static_cast<double>(counts.size());
    const double mean = bench::mean(counts.data(), counts.size());
    const std::size_t points = counts.size() / replicas;
    double squares = 0;
    std::vector<double> sums(replicas);
    for (std::size_t i = 0; i < counts.size(); ++i) {
        squares += (counts[i] - mean) * (counts[i] - mean);
        sums[i / points] += counts[i] - mean;
    }
    state.counters["mean"] = mean;
    state.counters["variance"] = squares / size;
    if (replicas > 1) {
        const auto n = static_cast<double>(replicas);
        const double spread = std::inner_product(sums.begin(), sums.end(), sums.begin(), 0.0);
        state.counters["mean_error"] = std::sqrt(spread * n / (n - 1)) / size;
    }
}

// Of one replica, as a species that every reaction makes.
double events(Model model) {
    for (cellsense::Reaction& reaction : model.parts.reactions) {
        reaction.products["events"] = 1;
    }
    model.parts.values.emplace_back("events", 0);
    const cellsense::SimulationOptions options{model.duration, model.duration};
    return simulate(Network(model.parts), options, {{"events"}}).values[0].back();
}

void add_simulation(const std::string& name, const Model& model, Method method,
                    std::size_t replicas = 64) {
    const bool exact = method == Method::gillespie;
    const auto body = [=](benchmark::State& state, const Execution& execution) {
        const Network network(model.parts);
        const cellsense::SimulationOptions options{exact ? model.duration : 500, model.interval,
                                                   replicas, method};
        cellsense::NetworkTrajectories run;
        for ([[maybe_unused]] const auto _ : state) {
            run = simulate(network, options, {{model.observed}}, execution);
        }
        const double work = exact ? events(model) : options.duration;
        bench::rate(state, exact ? "events" : "simulated_s", work * static_cast<double>(replicas));
        count_moments(state, run.values[0], replicas);
    };
    const std::vector<int> threads = replicas > 1 ? std::vector{1, 2} : std::vector{1};
    bench::add((exact ? "gillespie/" : "tau_leap/") + name, body, threads);
}

void add_linear_noise(const std::string& name, Model model) {
    model.parts.readout = Formula(model.observed);
    const auto body = [=](benchmark::State& state, const Execution& execution) {
        const Network network(model.parts);
        cellsense::Fluctuation readout{};
        for ([[maybe_unused]] const auto _ : state) {
            readout = analyze(network, execution).readout.value_or(readout);
        }
        state.counters["mean"] = readout.mean;
        state.counters["variance"] = readout.variance;
    };
    bench::add("linear_noise/" + name, body, {1});
}

}  // namespace

int main(int argc, char** argv) {
    for (const auto& [name, model] :
         std::map<std::string, Model>{{"dimerisation", dimerisation()},
                                      {"dimerisation_formulas", dimerisation(100)},
                                      {"cascade", cascade()},
                                      {"cascade_formulas", cascade(1e4)},
                                      {"huang_ferrell", huang_ferrell()},
                                      {"huang_ferrell_formulas", huang_ferrell(1e3)},
                                      {"vilar", vilar()},
                                      {"vilar_formulas", vilar(1e4)},
                                      {"300_reactions", web(100)}}) {
        add_simulation(name, model, Method::gillespie);
        add_simulation(name + "/one_replica", model, Method::gillespie, 1);
    }
    add_simulation("cascade", cascade(), Method::tau_leap);
    add_simulation("stiff_cascade", cascade(0, 1000), Method::tau_leap);
    add_linear_noise("cascade", cascade());
    add_linear_noise("huang_ferrell", huang_ferrell());
    add_linear_noise("300_reactions", web(100));
    return bench::run(argc, argv);
}
