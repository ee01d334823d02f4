#include "network/compiled.hpp"

#include <cmath>
#include <set>
#include <stdexcept>

#include "network/formula.hpp"
#include "support/checks.hpp"

namespace cellsense {
namespace {

using Nodes = std::map<std::string, Node>;
using Definitions = std::map<std::string, const Formula*>;

[[noreturn]] void fail(const std::string& message) { throw std::invalid_argument(message); }

std::string in_quotes(const std::string& name) { return "'" + name + "'"; }

// Turns formulas into nodes of one graph.
struct Resolver {
    Graph& graph;
    Node time;
    Nodes nodes;

    Node translate(const Formula& formula, const std::string& place) {
        return cellsense::translate(formula, graph, time, [&](const std::string& name) {
            const auto found = nodes.find(name);
            if (found == nodes.end()) {
                fail(place + " uses " + in_quotes(name) + ", which has no value");
            }
            return found->second;
        });
    }

    // Each after those that it uses. A chain of rules may be too long for recursion.
    void define(const Definitions& definitions) {
        struct Pending {
            std::string name;
            std::vector<std::string> uses;
        };
        std::vector<Pending> path;
        std::set<std::string> on_path;
        const auto enter = [&](const std::string& name) {
            if (nodes.count(name) > 0 || definitions.count(name) == 0) {
                return;
            }
            if (!on_path.insert(name).second) {
                fail_in_circle(path, name);
            }
            path.push_back({name, {}});
            collect_names(*definitions.at(name), path.back().uses);
        };
        for (const auto& definition : definitions) {
            enter(definition.first);
            while (!path.empty()) {
                Pending& top = path.back();
                if (top.uses.empty()) {
                    const Node node = translate(*definitions.at(top.name), in_quotes(top.name));
                    nodes[top.name] = node;
                    on_path.erase(top.name);
                    path.pop_back();
                } else {
                    const std::string used = std::move(top.uses.back());
                    top.uses.pop_back();
                    enter(used);
                }
            }
        }
    }

    template <class Path>
    [[noreturn]] static void fail_in_circle(const Path& path, const std::string& name) {
        std::string circle;
        for (const auto& step : path) {
            if ((step.name == name || !circle.empty()) && circle.size() < 200) {
                circle += step.name + " -> ";
            }
        }
        fail("the definition of " + in_quotes(name) + " is circular: " + circle + name);
    }
};

Definitions index(const Assignments& assignments, const char* kind) {
    Definitions definitions;
    for (const auto& [name, formula] : assignments) {
        if (!definitions.emplace(name, &formula).second) {
            fail(in_quotes(name) + " has more than one " + kind);
        }
    }
    return definitions;
}

std::map<std::string, double> net_changes(const Reaction& reaction) {
    std::map<std::string, double> changes;
    for (const auto* side : {&reaction.reactants, &reaction.products}) {
        for (const auto& [name, count] : *side) {
            if (!domain::rate.contains(count)) {
                refuse(domain::rate,
                       "the number of " + name + " in reaction " + in_quotes(reaction.name), count);
            }
            changes[name] += side == &reaction.products ? count : -count;
        }
    }
    return changes;
}

void check_size(std::size_t found, std::size_t most, const char* things) {
    if (found > most) {
        fail("the network has " + std::to_string(found) + " " + things + ", and the limit is " +
             std::to_string(most));
    }
}

class Compiler {
public:
    Compiler(const NetworkParts& parts, bool driven, const std::vector<std::string>* varied,
             CompiledNetwork& out)
        : parts_(parts),
          values_(index(parts.values, "value")),
          rules_(index(parts.rules, "rule")),
          driven_(driven),
          out_(out) {
        Graph& graph = out_.graph;
        const auto number = [&](double value) {
            return varied != nullptr ? graph.knob(value) : graph.constant(value);
        };
        for (std::size_t k = 0; varied != nullptr && k < varied->size(); ++k) {
            at_start_[(*varied)[k]] = number(values_.at((*varied)[k])->term().number);
        }
        mean_ = number(parts.signal ? parts.signal->mean : 0);
        scale_ = number(parts.input_scale);
    }

    void run() {
        find_starting_values();
        find_variables();
        Graph& graph = out_.graph;
        Resolver names{graph, graph.variable(out_.time()), {}};
        for (const auto& [name, constant] : at_start_) {
            if (is_driven(name)) {
                names.nodes[name] =
                    graph.make(Operation::multiply, graph.variable(out_.drive()), scale_);
            } else if (places_.count(name) > 0) {
                names.nodes[name] = graph.variable(places_[name]);
            } else if (rules_.count(name) == 0) {
                names.nodes[name] = constant;
            }
        }
        names.define(rules_);
        add_channels(names);
        add_events(names);
        if (!parts_.input.empty()) {
            out_.input =
                driven_ ? graph.variable(out_.drive()) : names.translate(parts_.input, "the input");
        }
        if (parts_.readout) {
            out_.readout = names.translate(*parts_.readout, "the readout");
        }
        out_.nodes = std::move(names.nodes);
    }

private:
    [[nodiscard]] bool is_driven(const std::string& name) const {
        return driven_ && name == parts_.input;
    }

    // At time 0 every formula comes down to a constant.
    void find_starting_values() {
        Graph& graph = out_.graph;
        Resolver names{graph, graph.constant(0), std::move(at_start_)};
        if (parts_.signal && driven_) {
            names.nodes[parts_.input] = graph.make(Operation::multiply, scale_, mean_);
        }
        Definitions all = rules_;
        all.insert(values_.begin(), values_.end());
        names.define(all);
        at_start_ = std::move(names.nodes);
        for (const auto& [name, node] : at_start_) {
            out_.starting_nodes.push_back(node);
            out_.starting_values[name] = graph[node].value;
            if (std::isnan(graph[node].value) && rules_.count(name) == 0) {
                fail("the value of " + in_quotes(name) + " is not a number");
            }
        }
    }

    // Whether `place` really changes the name.
    [[nodiscard]] bool changes(const std::string& name, const std::string& place) const {
        if (is_driven(name)) {
            return false;
        }
        if (rules_.count(name) > 0 || values_.count(name) == 0) {
            fail(place + " changes " + in_quotes(name) + ", which " +
                 (rules_.count(name) > 0 ? "a rule defines" : "has no value"));
        }
        return true;
    }

    void add_start(Node constant) {
        out_.start_nodes.push_back(constant);
        out_.start.push_back(out_.graph[constant].value);
    }

    void add_variables(const std::set<std::string>& names) {
        for (const auto& value : parts_.values) {
            const std::string& name = value.first;
            if (names.count(name) > 0 && places_.emplace(name, out_.variables.size()).second) {
                out_.variables.push_back(name);
                add_start(at_start_[name]);
            }
        }
    }

    void find_variables() {
        std::set<std::string> changed;
        for (const Reaction& reaction : parts_.reactions) {
            for (const auto& [name, amount] : net_changes(reaction)) {
                if (amount != 0 && changes(name, "reaction " + in_quotes(reaction.name))) {
                    changed.insert(name);
                }
            }
        }
        check_size(changed.size(), Network::most_species, "species");
        add_variables(changed);
        out_.species = changed.size();
        for (std::size_t s = 0; s < out_.species; ++s) {
            if (!domain::rate.contains(out_.start[s])) {
                refuse(domain::rate, "the starting count of " + out_.variables[s], out_.start[s]);
            }
        }
        for (const Event& event : parts_.events) {
            for (const auto& assignment : event.assignments) {
                if (changes(assignment.first, "event " + in_quotes(event.name))) {
                    changed.insert(assignment.first);
                }
            }
        }
        add_variables(changed);
        out_.variables.insert(out_.variables.end(), {driven_ ? parts_.input : "", "time"});
        add_start(mean_);
        add_start(out_.graph.constant(0));
    }

    void add_channels(Resolver& names) {
        for (std::size_t r = 0; r < parts_.reactions.size(); ++r) {
            const Reaction& reaction = parts_.reactions[r];
            const std::string place = "reaction " + in_quotes(reaction.name);
            Channel channel{r, false, names.translate(reaction.forward, place), {}};
            for (const auto& [name, amount] : net_changes(reaction)) {
                if (amount != 0 && !is_driven(name)) {
                    channel.changes.push_back({places_[name], amount});
                }
            }
            out_.channels.push_back(channel);
            if (reaction.backward) {
                channel.backward = true;
                channel.law = names.translate(*reaction.backward, place);
                for (Change& change : channel.changes) {
                    change.amount = -change.amount;
                }
                out_.channels.push_back(channel);
            }
        }
    }

    void add_events(Resolver& names) {
        for (const Event& event : parts_.events) {
            const std::string place = "event " + in_quotes(event.name);
            CompiledEvent compiled{
                names.translate(event.trigger, place),
                event.priority ? names.translate(*event.priority, place) : no_node,
                {}};
            for (const auto& [name, formula] : event.assignments) {
                if (!is_driven(name)) {
                    compiled.assignments.emplace_back(places_[name],
                                                      names.translate(formula, place));
                }
            }
            out_.events.push_back(std::move(compiled));
        }
    }

    const NetworkParts& parts_;
    Definitions values_, rules_;
    bool driven_;
    CompiledNetwork& out_;
    std::map<std::string, std::size_t> places_;
    Nodes at_start_;
    Node mean_ = no_node, scale_ = no_node;
};

}  // namespace

CompiledNetwork::CompiledNetwork(const NetworkParts& parts, bool driven,
                                 const std::vector<std::string>* varied) {
    check_size(parts.reactions.size(), Network::most_reactions, "reactions");
    require(domain::positive, "input_scale", parts.input_scale);
    if (parts.signal) {
        check(*parts.signal);
    }
    Compiler(parts, driven && !parts.input.empty(), varied, *this).run();
}

// What is new and doubtful is left to the compiler, which knows what to refuse.
bool CompiledNetwork::turn(const std::vector<double>& knobs) {
    if (!domain::positive.contains(knobs.back()) || !graph.turn(knobs)) {
        return false;
    }
    bool sound = true;
    auto node = starting_nodes.begin();
    for (auto& named : starting_values) {
        const double value = graph[*node++].value;
        sound = sound && (!std::isnan(value) || std::isnan(named.second));
        named.second = value;
    }
    for (std::size_t v = 0; v < start.size(); ++v) {
        start[v] = graph[start_nodes[v]].value;
        sound = sound && (v >= species || domain::rate.contains(start[v]));
    }
    return sound;
}

Node CompiledNetwork::add(const Formula& quantity, Graph& copy) const {
    return translate(quantity, copy, copy.variable(time()), [&](const std::string& name) {
        const auto found = nodes.find(name);
        if (found == nodes.end()) {
            fail("the network has no " + in_quotes(name));
        }
        return found->second;
    });
}

std::string describe(const NetworkParts& parts, const Channel& channel) {
    return (channel.backward ? "the reverse of reaction " : "reaction ") +
           in_quotes(parts.reactions[channel.reaction].name);
}

Network::Network(NetworkParts parts)
    : parts_(std::make_shared<NetworkParts>(std::move(parts))),
      compiled_(std::make_shared<CompiledNetwork>(*parts_, parts_->signal.has_value())) {}

std::map<std::string, double> Network::starting_values() const {
    return compiled_->starting_values;
}

}  // namespace cellsense
