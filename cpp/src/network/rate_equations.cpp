#include "network/rate_equations.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/checks.hpp"

namespace cellsense {
namespace {

// Whether a node is sure to be 0, given the same of its operands.
bool vanishes(const Graph& graph, Node node, const std::vector<bool>& zero,
              const std::vector<bool>& present) {
    const Graph::Entry& entry = graph[node];
    const auto is_zero = [&](Node operand) { return zero[static_cast<std::size_t>(operand)]; };
    switch (entry.operation) {
        case Operation::constant:
            return entry.value == 0;
        case Operation::variable:
            return !present[static_cast<std::size_t>(entry.value)];
        case Operation::multiply:
            return is_zero(entry.a) || is_zero(entry.b);
        case Operation::add:
        case Operation::subtract:
        case Operation::min:
        case Operation::max:
            return is_zero(entry.a) && is_zero(entry.b);
        case Operation::choose:
            return is_zero(entry.c) && (is_zero(entry.a) || is_zero(entry.b));
        case Operation::power:
            return is_zero(entry.a) && graph.is_constant(entry.b) && graph[entry.b].value > 0;
        case Operation::divide:
        case Operation::sqrt:
        case Operation::abs:
        case Operation::floor:
            return is_zero(entry.a);
        default:
            return false;
    }
}

}  // namespace

Reach::Reach(const CompiledNetwork& network, const Vector& state)
    : channels(network.channels.size()), variables(state.size(), true) {
    for (std::size_t v = 0; v < network.drive(); ++v) {
        variables[v] = state[v] != 0;
    }
    Node last = no_node;
    for (const Channel& channel : network.channels) {
        last = std::max(last, channel.law);
    }
    std::vector<bool> zero(static_cast<std::size_t>(last) + 1);
    for (bool spread = true; spread;) {
        spread = false;
        for (std::size_t node = 0; node < zero.size(); ++node) {
            zero[node] = vanishes(network.graph, static_cast<Node>(node), zero, variables);
        }
        for (std::size_t j = 0; j < channels.size(); ++j) {
            if (!channels[j] && !zero[static_cast<std::size_t>(network.channels[j].law)]) {
                channels[j] = spread = true;
                for (const Change& change : network.channels[j].changes) {
                    variables[change.species] = true;
                }
            }
        }
    }
}

RateEquations::RateEquations(const CompiledNetwork& network, const Vector& start,
                             Heartbeat& heartbeat)
    : network_(&network), reach_(network, start), graph_(network.graph), order_(network.species) {
    Graph& graph = graph_;
    std::vector<Node> roots;
    std::vector<const Channel*> live;
    for (std::size_t j = 0; j < network.channels.size(); ++j) {
        roots.push_back(reach_.channels[j] ? network.channels[j].law : graph.constant(0));
        if (reach_.channels[j]) {
            live.push_back(&network.channels[j]);
        }
    }
    for (const Node observed : {network.input, network.readout}) {
        roots.push_back(observed == no_node ? graph.constant(0) : observed);
    }
    const std::vector<std::size_t> used = graph.variables_in(roots);
    uses_time_ = !used.empty() && used.back() == network.time();
    std::vector<Node> derivatives;
    std::vector<std::size_t> links(start.size());
    const auto gradients = graph.gradients(roots);
    for (std::size_t root = 0; root < roots.size(); ++root) {
        for (const Partial& partial : gradients[root]) {
            if (reach_.variables[partial.variable]) {
                slopes_.push_back({root, partial.variable, 0});
                derivatives.push_back(partial.derivative);
                ++links[partial.variable];
            }
        }
    }
    values_.resize(roots.size());
    roots.push_back(graph.constant(0));
    roots_ = Program(graph, start.size(), roots);
    derivatives_ = Program(graph, start.size(), derivatives);
    totals_ = Conservation(live, network.species, heartbeat);
    std::iota(order_.begin(), order_.end(), 0);
    std::sort(order_.begin(), order_.end(), [&](std::size_t a, std::size_t b) {
        return std::pair(links[a], a) < std::pair(links[b], b);
    });
    list_terms();
    start_at(start, heartbeat);
}

// The two directions of a reaction cancel first, which is quicker and more accurate.
void RateEquations::list_terms() {
    const std::vector<Channel>& channels = network_->channels;
    terms_.resize(order_.size());
    const std::uint32_t zero = roots_.place(values_.size());
    for (std::size_t j = 0; j < channels.size(); ++j) {
        const std::uint32_t forward = roots_.place(j);
        const std::vector<Change>& changes = channels[j].changes;
        const bool two_way = j + 1 < channels.size() && channels[j + 1].backward;
        const std::uint32_t backward = two_way ? roots_.place(++j) : zero;
        for (const Change& change : changes) {
            terms_[change.species].push_back({forward, backward, change.amount});
        }
    }
}

void RateEquations::start_at(const Vector& state, Heartbeat& heartbeat) {
    double least = infinity;
    for (const std::size_t species : order_) {
        least = state[species] > 0 ? std::min(least, state[species]) : least;
    }
    floor_ = std::isfinite(least) ? std::max(least / 1000, smallest) : 1e-3;
    guards_.clear();
    conservation_ = totals_;
    conservation_.start_at(state, heartbeat);
    place_species();
}

bool RateEquations::follow_knobs(Heartbeat& heartbeat) {
    if (!graph_.turn(network_->graph.knobs())) {
        return false;
    }
    roots_.reload(graph_);
    derivatives_.reload(graph_);
    start_at(network_->start, heartbeat);
    return true;
}

void RateEquations::place_species() {
    const std::vector<Total>& totals = conservation_.totals();
    const std::size_t size = order_.size() - totals.size();
    places_.assign(order_.size(), order_.size());
    for (std::size_t k = 0; k < totals.size(); ++k) {
        places_[totals[k].fixed] = size + k;
    }
    free_.clear();
    for (const std::size_t species : order_) {
        if (places_[species] == order_.size()) {
            places_[species] = free_.size();
            free_.push_back(species);
        }
    }
}

std::vector<Change> RateEquations::changes(std::size_t channel) const {
    std::vector<Change> result;
    result.reserve(network_->channels[channel].changes.size());
    for (const Change& change : network_->channels[channel].changes) {
        if (places_[change.species] < free_.size()) {
            result.push_back({places_[change.species], change.amount});
        }
    }
    return result;
}

void RateEquations::choose_free(const Vector& state, Heartbeat& heartbeat) {
    if (conservation_.fix_the_abundant(state, heartbeat)) {
        place_species();
    }
}

Vector RateEquations::scales(const Vector& state) const {
    Vector result(free_.size());
    for (std::size_t i = 0; i < free_.size(); ++i) {
        result[i] = std::abs(state[free_[i]]) + floor_;
    }
    return result;
}

Vector RateEquations::of_free(const Vector& of_species) const {
    Vector result(free_.size());
    for (std::size_t i = 0; i < free_.size(); ++i) {
        result[i] = of_species[free_[i]];
    }
    return result;
}

void RateEquations::move(Vector& state, const Vector& change) const {
    for (std::size_t i = 0; i < free_.size(); ++i) {
        state[free_[i]] += change[i];
    }
    conservation_.complete(state);
}

const Vector& RateEquations::evaluate(const Vector& state) {
    const auto run = [&](const Vector& at) {
        roots_.run(at);
        double sum = 0;
        for (std::size_t root = 0; root < values_.size(); ++root) {
            sum += values_[root] = roots_.result(root);
        }
        return sum;
    };
    if (std::isnan(run(state))) {
        // A trial state may dip below 0, where a root or a power is not a number.
        Vector clipped = state;
        for (const std::size_t species : order_) {
            clipped[species] = std::max(clipped[species], 0.0);
        }
        run(clipped);
    }
    return values_;
}

const std::vector<RateEquations::Slope>& RateEquations::slopes(const Vector& state) {
    derivatives_.run(state);
    for (std::size_t k = 0; k < slopes_.size(); ++k) {
        slopes_[k].value = derivatives_.result(k);
    }
    return slopes_;
}

void RateEquations::drift(const Vector& state, Vector& rates) {
    roots_.run(state);
    const double* laws = roots_.registers();
    rates.resize(order_.size());
    double all = 0;
    for (std::size_t s = 0; s < rates.size(); ++s) {
        double sum = 0;
        for (const Term& term : terms_[s]) {
            sum += term.amount * (laws[term.forward] - laws[term.backward]);
        }
        all += rates[s] = sum;
    }
    if (!std::isnan(all) && active_guard(state) == nullptr) {
        return;
    }
    evaluate(state);
    for (const Guard& guard : guards_) {
        values_[guard.channel] *= std::min(state[guard.species] / fading_count(), 1.0);
    }
    rates.assign(order_.size(), 0);
    for (std::size_t j = 0; j < network_->channels.size(); ++j) {
        for (const Change& change : network_->channels[j].changes) {
            rates[change.species] += change.amount * values_[j];
        }
    }
}

void RateEquations::add_species(std::size_t species, double amount, double* row) const {
    const std::size_t place = places_[species];
    if (place < free_.size()) {
        row[place] += amount;
        return;
    }
    for (const Change& other : conservation_.totals()[place - free_.size()].others) {
        row[places_[other.species]] -= amount * other.amount;
    }
}

const std::vector<RateEquations::Slope>& RateEquations::drift_slopes(const Vector& state) {
    slopes(state);
    if (active_guard(state) != nullptr) {
        evaluate(state);
        Vector fading(values_.size(), 1);
        for (const Guard& guard : guards_) {
            fading[guard.channel] *= std::min(state[guard.species] / fading_count(), 1.0);
        }
        for (Slope& slope : slopes_) {
            slope.value *= fading[slope.root];
        }
    }
    // One that is infinite, as that of a root at 0, would stop the integration.
    for (Slope& slope : slopes_) {
        slope.value = std::isfinite(slope.value) ? slope.value : 0;
    }
    return slopes_;
}

Matrix RateEquations::jacobian(const Vector& state) {
    Matrix result(free_.size(), free_.size());
    const auto add = [&](std::size_t root, std::size_t variable, double slope) {
        if (root >= network_->channels.size() || variable >= order_.size()) {
            return;
        }
        for (const Change& change : network_->channels[root].changes) {
            if (places_[change.species] < free_.size()) {
                add_species(variable, change.amount * slope, result[places_[change.species]]);
            }
        }
    };
    for (const Slope& slope : drift_slopes(state)) {
        add(slope.root, slope.variable, slope.value);
    }
    for (const Guard& guard : guards_) {
        if (state[guard.species] < fading_count() && std::isfinite(values_[guard.channel])) {
            add(guard.channel, guard.species, values_[guard.channel] / fading_count());
        }
    }
    return result;
}

void RateEquations::guard(Vector state, std::size_t species) {
    state[species] = 0;
    evaluate(state);
    for (std::size_t j = 0; j < network_->channels.size(); ++j) {
        const auto is_this = [&](const Guard& g) { return g.channel == j && g.species == species; };
        for (const Change& change : network_->channels[j].changes) {
            if (change.species == species && change.amount * values_[j] < 0 &&
                std::none_of(guards_.begin(), guards_.end(), is_this)) {
                guards_.push_back({j, species});
            }
        }
    }
}

const RateEquations::Guard* RateEquations::active_guard(const Vector& state) const {
    const auto found = std::find_if(guards_.begin(), guards_.end(), [&](const Guard& guard) {
        return state[guard.species] < fading_count();
    });
    return found == guards_.end() ? nullptr : &*found;
}

}  // namespace cellsense
