#include "network/simulation/referee.hpp"

#include <algorithm>
#include <cmath>

#include "network/simulation/assembler.hpp"
#include "network/simulation/events.hpp"
#include "support/checks.hpp"

namespace cellsense {
namespace {

constexpr double absurd_rate = 1e290;

std::string when(const std::vector<double>& state) { return "t = " + roughly(state.back()) + " s"; }

}  // namespace

Referee::Referee(const NetworkParts& parts, const CompiledNetwork& network,
                 const NetworkTables& tables, Lookout lookout)
    : parts_(parts),
      network_(network),
      tables_(tables),
      lookout_(std::move(lookout)),
      events_(event_program(network)),
      held_(network.channels.size()) {}

std::vector<double> Referee::state_of(Lane lane) const {
    std::vector<double> state(network_.variables.size());
    for (Index v = 0; v < tables_.variables; ++v) {
        state[as_size(v)] = lane[v];
    }
    return state;
}

bool Referee::starts_true(Index event) const { return parts_.events[as_size(event)].initial_value; }

void Referee::fire_events(Lane lane) const {
    std::vector<double> state = state_of(lane);
    std::vector<bool> was_true(network_.events.size());
    for (Index e = 0; e < tables_.triggers.size; ++e) {
        was_true[as_size(e)] = lane[tables_.was_true(e)] != 0;
    }
    cellsense::fire_events(parts_, network_, events_, state, was_true);
    for (Index v = 0; v < tables_.drive(); ++v) {
        lane[v] = state[as_size(v)];
    }
    for (Index e = 0; e < tables_.triggers.size; ++e) {
        lane[tables_.was_true(e)] = was_true[as_size(e)] ? 1 : 0;
    }
}

void Referee::note_guard(Index channel) const {
    // Read first, so that threads do not fight over the cache line.
    if (!held_[as_size(channel)].load(std::memory_order_relaxed)) {
        held_[as_size(channel)] = true;
    }
}

std::vector<std::string> Referee::warnings() const {
    std::vector<std::string> warnings;
    for (std::size_t j = 0; j < held_.size(); ++j) {
        if (!held_[j]) {
            continue;
        }
        std::string taken;
        for (const Change& change : network_.channels[j].changes) {
            if (change.amount < 0) {
                taken += (taken.empty() ? "" : " or ") + network_.variables[change.species];
            }
        }
        warnings.push_back("the law of " + describe(parts_, network_.channels[j]) +
                           " does not vanish when " + taken +
                           " runs out, so the reaction was stopped while there was too little");
    }
    return warnings;
}

double Referee::inspect(Lane lane, double total) const {
    if (!(total < absurd_rate)) {
        refuse_rates(lane);
    }
    if (lookout_) {
        lookout_(state_of(lane));
    }
    return 10 * total;
}

void Referee::refuse_rates(Lane lane) const {
    const std::vector<double> state = state_of(lane);
    for (std::size_t j = 0; j < network_.channels.size(); ++j) {
        const Propensity& p = tables_.propensities[as_index(j)];
        const double rate = p.k * lane[p.a] * (lane[p.b] - p.less);
        if (rate >= 0 && rate < absurd_rate) {
            continue;
        }
        std::string values;
        for (const std::size_t v : network_.graph.variables_in({network_.channels[j].law})) {
            if (v != network_.time() && values.size() < 200) {
                values += (values.empty() ? ", where " : ", ") + network_.variables[v] + " = " +
                          show(state[v]);
            }
        }
        throw std::invalid_argument(
            "the propensity of " + describe(parts_, network_.channels[j]) + " is " +
            (std::isnan(rate) ? "not a number" : roughly(rate)) + " at " + when(state) + values +
            (rate < 0 ? ". A law cannot be negative: give the way back a law of its own" : ""));
    }
    refuse_growth(lane);
}

std::string Referee::describe_largest(const std::vector<double>& state) const {
    std::size_t most = 0;
    for (std::size_t s = 1; s < network_.species; ++s) {
        most = state[s] <= state[most] ? most : s;
    }
    return network_.variables[most] + " reaches " + roughly(state[most]) + " molecules by " +
           when(state);
}

void Referee::refuse_growth(Lane lane) const {
    throw Explosion("the population explodes: " + describe_largest(state_of(lane)) +
                    ". Simulate a shorter time, or add what limits its growth");
}

void Referee::refuse_stall(Lane lane) const {
    throw std::invalid_argument(
        "the simulation cannot get past " + when(state_of(lane)) +
        ": a law or an event's trigger changes there faster than any step can follow");
}

}  // namespace cellsense
