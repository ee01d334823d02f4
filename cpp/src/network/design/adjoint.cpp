#include "network/design/adjoint.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "network/formula.hpp"

namespace cellsense {
namespace {

// No name of a user's has brackets.
constexpr const char* scale_name = "(scale)";
constexpr const char* drive_name = "(drive)";

using Places = std::map<std::string, std::size_t>;

Places places_of(const std::vector<std::string>& names) {
    Places places;
    for (const std::string& name : names) {
        places.emplace(name, places.size());
    }
    return places;
}

bool is_driven(const NetworkParts& parts) { return parts.signal && !parts.input.empty(); }

// The compiler folds a parameter into the laws, unless an event may change it.
CompiledNetwork with_variables(NetworkParts parts, const std::vector<std::string>& names) {
    parts.events = {{"", 0, {}}};
    for (const std::string& name : names) {
        parts.events[0].assignments.emplace_back(name, 0);
    }
    return {parts, false};
}

// The network's rules, with one more in the place of the signal.
Assignments rules_of(const NetworkParts& parts, const Formula& drive) {
    Assignments rules;
    for (const auto& rule : parts.rules) {
        if (!is_driven(parts) || rule.first != parts.input) {
            rules.push_back(rule);
        }
    }
    if (is_driven(parts)) {
        rules.emplace_back(parts.input, drive * scale_name);
    }
    return rules;
}

Places ruled_by(const Assignments& rules) {
    Places places;
    for (const auto& rule : rules) {
        places.emplace(rule.first, places.size());
    }
    return places;
}

// An infinite slope is harmless where it has no weight, as at a species that stays at 0.
double times(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

Matrix transposed_jacobian(const LinearNoise& linear) {
    Matrix result(linear.free.size(), linear.free.size());
    for (std::size_t i = 0; i < result.rows(); ++i) {
        for (std::size_t j = 0; j < result.rows(); ++j) {
            result[i][j] = linear.drift[j][i];
        }
    }
    return result;
}

Vector inverse_scales(const LinearNoise& linear) {
    Vector result(linear.free.size());
    for (std::size_t i = 0; i < result.size(); ++i) {
        result[i] = 1 / linear.scales[i];
    }
    return result;
}

}  // namespace

LinearSlopes::LinearSlopes(const LinearNoise& linear)
    : drift(linear.drift.rows(), linear.drift.rows()),
      rates(linear.sources.size()),
      input(linear.drift.rows()),
      readout(linear.drift.rows()),
      counts(linear.network.compiled().species) {}

Adjoint::Adjoint(const Network& network, std::vector<std::string> names, const Formula& input_scale,
                 const std::vector<Formula>& quantities)
    : names_(std::move(names)), is_number_(names_.size()), quantities_(quantities.size()) {
    compile_starts(network, input_scale);
    compile_laws(network, quantities);
}

// Each value that is a formula becomes a rule. If it is among the names, a shift is added to it.
void Adjoint::compile_starts(const Network& network, const Formula& input_scale) {
    const NetworkParts& given = network.parts();
    NetworkParts parts;
    parts.rules = rules_of(given, given.signal ? given.signal->mean : 0);
    const Places ruled = ruled_by(parts.rules);
    const Places chosen = places_of(names_);
    parts.rules.emplace_back(scale_name, input_scale);
    std::vector<std::string> knobs = names_;
    std::vector<std::string> values{scale_name};
    for (const auto& [name, formula] : given.values) {
        if (ruled.count(name) > 0) {
            continue;
        }
        values.push_back(name);
        const auto found = chosen.find(name);
        const bool is_number = formula.term().kind == Formula::Term::Kind::number;
        if (is_number || found == chosen.end()) {
            (is_number ? parts.values : parts.rules).emplace_back(name, formula);
        } else {
            const std::string& shift = knobs[found->second] = "(shift) " + name;
            parts.values.emplace_back(shift, 0);
            parts.rules.emplace_back(name, formula + shift);
        }
    }
    CompiledNetwork compiled = with_variables(std::move(parts), knobs);
    const Places places = places_of(compiled.variables);
    std::vector<std::size_t> name_at(compiled.variables.size());
    for (std::size_t k = 0; k < names_.size(); ++k) {
        is_number_[k] = knobs[k] == names_[k];
        places_.push_back(places.at(knobs[k]));
        name_at[places_[k]] = k;
    }

    std::vector<Node> roots;
    roots.reserve(values.size());
    for (const std::string& name : values) {
        roots.push_back(compiled.nodes.at(name));
    }
    std::vector<Node> results{roots[0]};
    const auto gradients = compiled.graph.gradients(roots);
    for (std::size_t v = 0; v < values.size(); ++v) {
        for (const Partial& partial : gradients[v]) {
            if (partial.variable != compiled.time()) {
                follower_links_.push_back(
                    {followers_.size(), name_at[partial.variable], results.size()});
                results.push_back(partial.derivative);
            }
        }
        // Also one that only jumps, as floor(n) does, since it cannot be a constant.
        if (!compiled.graph.is_constant(roots[v])) {
            followers_.push_back(values[v]);
        }
    }
    starts_ = Program(compiled.graph, compiled.variables.size(), results);
}

void Adjoint::compile_laws(const Network& network, const std::vector<Formula>& quantities) {
    const NetworkParts& given = network.parts();
    NetworkParts parts{given.reactions, {}, rules_of(given, drive_name)};
    const Places ruled = ruled_by(parts.rules);
    for (const auto& value : given.values) {
        if (ruled.count(value.first) == 0) {
            parts.values.emplace_back(value.first,
                                      network.compiled().starting_values.at(value.first));
        }
    }
    parts.values.insert(parts.values.end(), {{scale_name, given.input_scale}, {drive_name, 0}});
    parts.input = is_driven(given) ? drive_name : given.input;
    parts.readout = given.readout;
    for (Reaction& reaction : parts.reactions) {
        if (is_driven(given)) {
            reaction.reactants.erase(given.input);
            reaction.products.erase(given.input);
        }
    }
    std::vector<std::string> free = followers_;
    free.emplace_back(drive_name);
    CompiledNetwork compiled = with_variables(std::move(parts), free);
    Graph& graph = compiled.graph;
    variables_.assign(compiled.variables.begin(), compiled.variables.end() - 2);
    const Places places = places_of(variables_);
    drive_ = places.at(drive_name);
    for (const std::string& name : followers_) {
        follower_places_.push_back(places.at(name));
    }

    std::vector<Node> roots;
    roots.reserve(compiled.channels.size() + 2 + quantities.size());
    for (const Channel& channel : compiled.channels) {
        roots.push_back(channel.law);
    }
    roots.insert(roots.end(), {compiled.input, compiled.readout});
    const std::size_t linearised = roots.size();
    std::vector<Node> results;
    for (const Formula& quantity : quantities) {
        results.push_back(compiled.add(quantity, graph));
        const std::vector<std::size_t> used = graph.variables_in({results.back()});
        if (!used.empty() && used.back() == compiled.time()) {
            throw std::invalid_argument("a quantity that depends on time has no steady state");
        }
        roots.push_back(results.back());
    }
    roots_ = roots.size();

    const auto link = [&](const std::vector<Node>& nodes, std::vector<Link>& links) {
        const auto gradients = graph.gradients(nodes);
        for (std::size_t k = 0; k < nodes.size(); ++k) {
            for (const Partial& partial : gradients[k]) {
                links.push_back({k, partial.variable, results.size()});
                results.push_back(partial.derivative);
            }
        }
    };
    link(roots, first_);
    std::vector<Node> slopes;
    for (const Link& first : first_) {
        const bool moves = first.by < compiled.species || first.by == drive_;
        slopes.push_back(moves && first.of < linearised ? results[first.result] : no_node);
    }
    link(slopes, second_);
    laws_ = Program(graph, compiled.variables.size(), results);
}

Program Adjoint::run_starts(const Vector& values) const {
    Vector knobs(names_.size());
    for (std::size_t k = 0; k < knobs.size(); ++k) {
        knobs[places_[k]] = is_number_[k] ? values[k] : 0;
    }
    Program program = starts_;
    program.run(knobs);
    return program;
}

double Adjoint::input_scale(const Vector& values) const { return run_starts(values).result(0); }

Adjoint::At::At(const Adjoint& adjoint, const LinearNoise& linear, Heartbeat& heartbeat)
    : of_(&adjoint),
      linear_(&linear),
      laws_(adjoint.laws_),
      transposed_jacobian_(transposed_jacobian(linear), inverse_scales(linear), heartbeat) {
    const CompiledNetwork& compiled = linear.network.compiled();
    Vector values;
    for (const std::string& name : adjoint.names_) {
        values.push_back(compiled.starting_values.at(name));
    }
    starts_ = adjoint.run_starts(values);
    Vector state(adjoint.variables_.size());
    for (std::size_t v = 0; v < state.size(); ++v) {
        const std::string& name = adjoint.variables_[v];
        if (v < compiled.species || v == adjoint.drive_) {
            state[v] = linear.state[v == adjoint.drive_ ? compiled.drive() : v];
        } else {
            state[v] = name == scale_name ? linear.network.parts().input_scale
                                          : compiled.starting_values.at(name);
        }
    }
    laws_.run(state);
}

Vector Adjoint::At::quantities() const {
    Vector values(of_->quantities_);
    for (std::size_t k = 0; k < values.size(); ++k) {
        values[k] = laws_.result(k);
    }
    return values;
}

const double* Adjoint::At::row_of(std::size_t variable) const {
    if (variable < linear_->network.compiled().species) {
        return linear_->observables[variable];
    }
    return variable == of_->drive_ ? linear_->observables[linear_->input_row()] : nullptr;
}

void Adjoint::At::add_through_values(const Vector& by_root, Vector& by_variable) const {
    for (const Link& link : of_->first_) {
        by_variable[link.by] += times(by_root[link.of], laws_.result(link.result));
    }
}

// The drift is the sum of kick times gradient over the laws, so it moves with second derivatives.
void Adjoint::At::add_through_jacobian(const LinearSlopes& slopes, Vector& by_variable) const {
    const std::size_t channels = linear_->network.compiled().channels.size();
    const auto weight_of = [&](const Link& slope) {
        const double* row = row_of(slope.by);
        if (slope.of >= channels) {
            return dot(slope.of == channels ? slopes.input : slopes.readout, row);
        }
        double sum = 0;
        for (const Change& change : linear_->sources[slope.of].kick) {
            sum += change.amount * std::inner_product(row, row + slopes.input.size(),
                                                      slopes.drift[change.species], 0.0);
        }
        return sum;
    };
    std::size_t last = of_->first_.size();
    double weight = 0;
    for (const Link& link : of_->second_) {
        if (link.of != last) {
            last = link.of;
            weight = weight_of(of_->first_[last]);
        }
        by_variable[link.by] += times(weight, laws_.result(link.result));
    }
}

// The steady state keeps the drift at 0. Afterwards no weight is left on the free species, and that
// on a fixed one is the derivative by its total.
void Adjoint::At::add_through_steady_state(Vector& by_variable) const {
    const CompiledNetwork& compiled = linear_->network.compiled();
    Vector multipliers(linear_->free.size());
    for (std::size_t s = 0; s < compiled.species; ++s) {
        for (std::size_t i = 0; i < multipliers.size(); ++i) {
            multipliers[i] -= times(by_variable[s], linear_->observables[s][i]);
        }
    }
    transposed_jacobian_.solve(multipliers);
    Vector by_root(of_->roots_);
    for (std::size_t j = 0; j < compiled.channels.size(); ++j) {
        for (const Change& change : linear_->sources[j].kick) {
            by_root[j] += change.amount * multipliers[change.species];
        }
    }
    add_through_values(by_root, by_variable);
}

ValueSlopes Adjoint::At::pull_back(const LinearSlopes& slopes) const {
    const CompiledNetwork& compiled = linear_->network.compiled();
    Vector by_root(of_->roots_);
    std::copy_n(slopes.rates.begin(), compiled.channels.size(), by_root.begin());
    std::copy(slopes.quantities.begin(), slopes.quantities.end(),
              by_root.end() - static_cast<std::ptrdiff_t>(of_->quantities_));
    // A law that never fires may use the time, which comes last.
    Vector by_variable(of_->variables_.size() + 2);
    std::copy(slopes.counts.begin(), slopes.counts.end(), by_variable.begin());
    add_through_values(by_root, by_variable);
    add_through_jacobian(slopes, by_variable);
    add_through_steady_state(by_variable);

    ValueSlopes result{Vector(of_->names_.size()), Vector(compiled.species)};
    for (const Total& total : linear_->conservation.totals()) {
        result.starts[total.fixed] = by_variable[total.fixed];
        for (const Change& other : total.others) {
            result.starts[other.species] += other.amount * by_variable[total.fixed];
        }
    }
    std::copy(result.starts.begin(), result.starts.end(), by_variable.begin());
    for (const Link& link : of_->follower_links_) {
        result.names[link.by] +=
            times(by_variable[of_->follower_places_[link.of]], starts_.result(link.result));
    }
    return result;
}

}  // namespace cellsense
