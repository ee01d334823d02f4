#include "network/simulation/model.hpp"

#include <cmath>

#include "network/simulation/pacing.hpp"
#include "network/simulation/referee.hpp"
#include "network/simulation/rehearsal.hpp"
#include "network/simulation/start.hpp"
#include "network/simulation/tabulate.hpp"
#include "sampling/output_times.hpp"
#include "sampling/schedule.hpp"
#include "sampling/steps.hpp"
#include "sampling/trace_walk.hpp"
#include "support/checks.hpp"
#include "support/dispatch.hpp"
#include "support/scalar.hpp"

namespace cellsense {
namespace {

// What a model is made for.
struct Purpose {
    std::vector<std::string> variables;  // none for a measurement
    std::optional<Trace> trace;
    double from = 0, duration = 0, outputs = 0;
    // Around which the run starts, if it is stationary.
    std::optional<NetworkAnalysis> theory;
    Warnings warnings;
    std::optional<Method> method;  // of a simulation
    // Those of a simulation by Gillespie's method, at a constant input.
    std::optional<SimulationOptions> undriven;
};

std::vector<Node> output_nodes(const NetworkParts& parts, const CompiledNetwork& network,
                               const Purpose& purpose) {
    const bool driven = parts.signal || purpose.trace;
    if (purpose.variables.empty()) {
        return {driven ? no_node : network.input, network.readout};
    }
    std::vector<Node> nodes;
    for (const std::string& name : purpose.variables) {
        if (network.nodes.count(name) > 0) {
            nodes.push_back(driven && name == parts.input ? no_node : network.nodes.at(name));
        } else if (name == "readout" && parts.readout) {
            nodes.push_back(network.readout);
        } else {
            throw std::invalid_argument("the network has no '" + name + "' to record");
        }
    }
    return nodes;
}

class NetworkModel final : public Model {
public:
    NetworkModel(Network network, Purpose purpose, const Execution& execution)
        : network_(std::move(network)),
          purpose_(std::move(purpose)),
          traced_(purpose_.trace && !parts().signal
                      ? std::make_unique<CompiledNetwork>(parts(), true)
                      : nullptr),
          compiled_(traced_ ? *traced_ : network_.compiled()),
          signal_(parts().signal && !purpose_.trace ? *parts().signal : Signal{0}),
          signal_steps_(signal_steps(signal_, purpose_.theory ? &*purpose_.theory : nullptr)),
          tabulation_(parts(), compiled_, output_nodes(parts(), compiled_, purpose_), !measuring(),
                      execution),
          referee_(parts(), compiled_, tabulation_.tables,
                   [this](const std::vector<double>& state) { look_ahead(state); }),
          costs_(tabulation_.tables),
          start_(whole_start(compiled_, purpose_.warnings)) {
        if (purpose_.theory) {
            approach_ = approach(tabulation_.tables.leap, start_, purpose_.theory->steady_state);
        }
        if (measuring()) {
            purpose_.outputs = 200;
            purpose_.duration = purpose_.outputs * sample_time(sensing());
        }
        forecast();
        if (const NetworkTables& tables = tabulation_.tables;
            purpose_.undriven && !tables.laws_use_time && tables.triggers.size == 0 &&
            tables.sparse.leaves == 0 &&
            purpose_.duration < shortest_uniformised_ * purpose_.outputs) {
            undisturbed_.emplace(*purpose_.undriven, true);
        }
    }

    [[nodiscard]] std::size_t variables() const override {
        return as_size(tabulation_.tables.outputs.size);
    }

    [[nodiscard]] bool has_clock() const override { return !measuring(); }

    [[nodiscard]] Warnings warnings() const override {
        Warnings all = purpose_.warnings;
        const Warnings met = referee_.warnings();
        all.insert(all.end(), met.begin(), met.end());
        return all;
    }

    // NOLINTBEGIN(*-unchecked-optional-access): a measurement's model has checked them.
    [[nodiscard]] Sensing sensing() const override {
        const NetworkAnalysis& theory = purpose_.theory.value();
        const Fluctuation input = theory.input.value();
        const NetworkSensing& own = theory.sensing.value();
        const Signal species{sqrt(input.variance) / std::abs(input.mean), own.correlation_time,
                             input.mean};
        return {parts().signal.value_or(species),
                "the readout",
                theory.readout.value().mean,
                own.response_time,
                own.snr,
                parts().signal.has_value()};
    }
    // NOLINTEND(*-unchecked-optional-access)

    [[nodiscard]] std::unique_ptr<ReplicaBlock> make_block(
        const Replicas& replicas) const override {
        BlockSetup own = setup(referee_);
        if (undisturbed_) {
            own.undisturbed = {&*undisturbed_, undisturbed_->size()};
        }
        return new_block(replicas, own);
    }

    [[nodiscard]] double signal_step(Method method) const override {
        require_method(method);
        if (measuring() && !parts().signal) {
            return sample_time(sensing()) / (method == Method::tau_leap ? 3 : 1);
        }
        return method == Method::gillespie ? signal_steps_.gillespie : signal_steps_.leap;
    }

    [[nodiscard]] Pacer pacer(Method method, const Trace& /*trace*/,
                              double /*duration*/) const override {
        return trace_pacer(method);
    }

    [[nodiscard]] Steps warm_up(Method method, std::optional<double> /*L*/) const override {
        if (!purpose_.theory) {
            return {method, 0, 0};
        }
        // The mean is already in place, and the variances settle twice as fast as it would.
        const double memory = purpose_.theory->relaxation_time;
        const double spells = min(8 * square(signal_.cv) * signal_.tau_L, 100 * memory);
        const double duration = 8 * memory + spells;
        const Steps exact = divide(Method::gillespie, duration, signal_step(Method::gillespie));
        if (!tabulation_.can_leap()) {
            return exact;
        }
        const Steps leaps = divide(Method::tau_leap, duration,
                                   min(signal_step(method), signal_step(Method::tau_leap)));
        const double allowed = method == Method::gillespie ? 1e-4 : 0;
        return nominal_seconds(exact) < max(nominal_seconds(leaps), allowed) ? exact : leaps;
    }

    [[nodiscard]] double nominal_seconds(const Steps& steps) const override {
        const auto count = static_cast<double>(steps.count);
        const double share = steps.length * count / purpose_.duration;
        if (steps.count == 0) {
            return 0;
        }
        if (steps.method == Method::gillespie) {
            // A block waits for the lane that has the most reactions in each step.
            const double reactions = share * effort_.reactions;
            return costs_.reaction * (reactions + 1.5 * sqrt(reactions * count)) +
                   costs_.round * (count + 1);
        }
        return max(share * costs_.of_leaping(effort_), costs_.leap * max(count, fewest_leaps()));
    }

    [[nodiscard]] double reactions_per_response() const override {
        return measuring() ? effort_.reactions / purpose_.duration * sensing().response_time : 0;
    }

private:
    [[nodiscard]] const NetworkParts& parts() const { return network_.parts(); }
    [[nodiscard]] bool measuring() const { return purpose_.variables.empty(); }
    // One leap between outputs would get their correlation in time wrong by up to 0.04.
    [[nodiscard]] double fewest_leaps() const { return measuring() ? 1 : 4; }

    void require_method(Method method) const {
        if (method == Method::tau_leap && !tabulation_.can_leap()) {
            throw std::invalid_argument(
                "the network's " + std::to_string(compiled_.species) +
                " species are too densely connected for method 'tau_leap'; use 'gillespie'");
        }
    }

    [[nodiscard]] BlockSetup setup(const Referee& referee) const {
        return {&tabulation_.tables,
                &referee,
                start_.data(),
                approach_.empty() ? nullptr : approach_.data(),
                finest_tolerance + signal_.cv / 50,
                fewest_leaps(),
                alarm_,
                shortest_uniformised_,
                purpose_.duration,
                {nullptr, 0},
                nullptr};
    }

    [[nodiscard]] std::unique_ptr<ReplicaBlock> new_block(const Replicas& replicas,
                                                          const BlockSetup& setup) const {
        return std::unique_ptr<ReplicaBlock>(network_kernels().new_block(replicas, signal_, setup));
    }

    void forecast() {
        // A longer look is worth its time only before a long run, and then a small share of it.
        for (double seconds = 5e-5; seconds > 0;) {
            Rehearsal rehearsal(costs_, seconds);
            rehearse(rehearsal, nullptr);
            effort_ = rehearsal.forecast(purpose_.duration);
            alarm_ = max(100 * rehearsal.highest_propensity(), 1e7 / purpose_.duration);
            // Its rounds cost as much as a few hundred reactions.
            shortest_uniformised_ = rehearsal.steady() && tabulation_.tables.sparse.leaves == 0
                                        ? 300 * purpose_.duration / effort_.reactions
                                        : infinity;
            const double run = purpose_.method == Method::tau_leap
                                   ? costs_.of_leaping(effort_)
                                   : effort_.reactions * costs_.reaction;
            const double worth = min(run / 200, 2e-2);
            seconds = rehearsal.over() && worth > 2 * seconds ? worth : 0;
        }
        alarm_ = min(alarm_, 1e280);
    }

    // From the run's start, or on from this state.
    void rehearse(Rehearsal& rehearsal, const std::vector<double>* state) const {
        if (!tabulation_.can_leap()) {
            rehearsal.count(purpose_.duration, 0, starting_propensity());
            return;
        }
        const Referee silent(parts(), compiled_, tabulation_.tables);
        BlockSetup own = setup(silent);
        own.rehearsal = &rehearsal;
        if (state != nullptr) {
            own.start = state->data();
            own.approach = nullptr;
        }
        try {
            follow(*new_block({0, 0, 1}, own), state != nullptr ? state->back() - purpose_.from : 0,
                   rehearsal.over());
        } catch (const Explosion&) {
            throw;
        } catch (const std::invalid_argument&) {
            return;  // if it is so, the run itself will say
        }
    }

    void follow(ReplicaBlock& block, double elapsed, const std::atomic<bool>& over) const {
        const auto along = [&](const Ramp& ramp) {
            if (!over) {
                block.follow_ramp({Method::tau_leap, ramp.duration, 1}, ramp.from, ramp.to, over);
            }
        };
        std::optional<TraceCursor> cursor;
        if (purpose_.trace) {
            cursor.emplace(*purpose_.trace, 0).advance(elapsed, [](const Ramp&) {});
            block.set_input(cursor->value());
        }
        block.draw_start();
        block.start_clock(purpose_.from + elapsed);
        const int outputs = static_cast<int>(min(purpose_.outputs, 200));
        const double gap = (purpose_.duration - elapsed) / outputs;
        for (int i = 1; i <= outputs && !over; ++i) {
            block.head_for(purpose_.from + elapsed + i * gap);
            if (cursor) {
                cursor->advance(elapsed + i * gap, along);
            } else {
                block.follow_signal(divide(Method::tau_leap, gap, signal_step(Method::tau_leap)),
                                    over);
            }
        }
    }

    [[nodiscard]] double starting_propensity() const {
        std::vector<Node> laws;
        laws.reserve(compiled_.channels.size());
        for (const Channel& channel : compiled_.channels) {
            laws.push_back(channel.law);
        }
        Program program(compiled_.graph, start_.size(), laws);
        program.run(start_);
        double total = 0;
        for (std::size_t j = 0; j < laws.size(); ++j) {
            total += max(program.result(j), 0.0);
        }
        return total;
    }

    // A population that died out in the rehearsal may take off in a replica.
    void look_ahead(const std::vector<double>& state) const {
        const double rest = purpose_.from + purpose_.duration - state.back();
        if (measuring() || rest <= 0) {
            return;
        }
        Rehearsal rehearsal(costs_, 2e-3);
        rehearse(rehearsal, &state);
        const double reactions = rehearsal.forecast(rest).reactions;
        if (reactions > 100 * effort_.reactions && reactions * costs_.reaction > 3600) {
            throw Explosion("the population explodes: " + referee_.describe_largest(state) +
                            ", and the rest would take about " + roughly(reactions) +
                            " reactions. Simulate a shorter time, or use method 'tau_leap'");
        }
    }

    Network network_;
    Purpose purpose_;
    // A trace drives an input that the network by itself leaves alone.
    std::unique_ptr<CompiledNetwork> traced_;
    const CompiledNetwork& compiled_;
    Signal signal_;
    SignalSteps signal_steps_;
    Tabulation tabulation_;
    Referee referee_;
    UnitCosts costs_;
    std::vector<double> start_, approach_;
    std::optional<OutputTimes> undisturbed_;
    Effort effort_;
    double alarm_ = infinity, shortest_uniformised_ = infinity;
};

std::string without_advice(const NoSteadyState& error) {
    const std::string message = error.what();
    return message.substr(0, message.rfind(". Use simulate"));
}

// With the input at a trace's first value.
Network at_rest(const Network& network, const Trace& trace) {
    NetworkParts parts = network.parts();
    parts.signal = Signal{0.1, 1, max(trace.values.front(), smallest)};
    parts.readout.reset();
    return Network(std::move(parts));
}

}  // namespace

CELLSENSE_DISPATCH(NetworkKernels, network_kernels)

std::unique_ptr<Model> model_of(const Network& network, const Execution& execution) {
    const NetworkParts& parts = network.parts();
    if (parts.signal) {
        require_signal(*parts.signal);
    }
    Purpose purpose;
    purpose.theory = analyze(network, execution);
    if (!purpose.theory->sensing) {
        throw std::invalid_argument(
            "a measurement needs a readout, and an input that follows a signal or fluctuates");
    }
    return std::make_unique<NetworkModel>(network, std::move(purpose), execution);
}

std::unique_ptr<Model> model_of(const Network& network, const SimulationOptions& options,
                                const Recording& recording, const Execution& execution) {
    const NetworkParts& parts = network.parts();
    const OutputTimes outputs(options, true);
    if (recording.variables.empty()) {
        throw std::invalid_argument("there is no variable to record");
    }
    if (options.ligand && parts.input.empty()) {
        throw std::invalid_argument("a ligand trace needs a network with an input");
    }
    Purpose purpose{recording.variables,
                    options.ligand,
                    outputs.start(),
                    max(outputs.duration(), smallest),
                    static_cast<double>(outputs.size()),
                    {},
                    {},
                    options.method,
                    {}};
    if (options.method == Method::gillespie && !options.ligand && !parts.signal) {
        purpose.undriven = options;
    }
    if (recording.start.value_or(parts.signal ? Start::stationary : Start::initial) ==
        Start::stationary) {
        try {
            purpose.theory =
                analyze(options.ligand ? at_rest(network, *options.ligand) : network, execution);
        } catch (const NoSteadyState& none) {
            const std::string cause = without_advice(none);
            if (recording.start) {
                throw std::invalid_argument("start cannot be stationary, since " + cause);
            }
            purpose.warnings.push_back("the run starts from the initial values, since " + cause);
        }
    }
    return std::make_unique<NetworkModel>(network, std::move(purpose), execution);
}

}  // namespace cellsense
