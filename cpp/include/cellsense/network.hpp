// Any reaction network, in molecules and seconds.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cellsense/formula.hpp"
#include "cellsense/signal.hpp"

namespace cellsense {

// A law is a propensity, in events per second.
struct Reaction {
    std::string name;
    std::map<std::string, double> reactants, products;
    Formula forward;
    std::optional<Formula> backward{};
};

using Assignments = std::vector<std::pair<std::string, Formula>>;

// Happens when its trigger turns true. The last four fields are SBML's.
struct Event {
    std::string name;
    Formula trigger;
    Assignments assignments;
    std::optional<Formula> priority{};
    bool initial_value = true;
    bool persistent = true;
    bool use_values_from_trigger_time = true;
};

struct NetworkParts {
    std::vector<Reaction> reactions;
    // At time 0. The names that a reaction changes are species, and the rest parameters.
    Assignments values;
    // Names whose formula holds at all times.
    Assignments rules{};
    std::vector<Event> events{};
    // With a signal the input is input_scale times that signal, whatever else would change it.
    std::optional<Signal> signal{};
    std::string input{};
    double input_scale = 1;
    std::optional<Formula> readout{};
};

struct CompiledNetwork;

class Network {
public:
    static constexpr std::size_t most_species = 5000;
    static constexpr std::size_t most_reactions = 5000;

    explicit Network(NetworkParts parts);

    [[nodiscard]] const NetworkParts& parts() const { return *parts_; }
    // Of every name, at time 0 and the signal's mean.
    [[nodiscard]] std::map<std::string, double> starting_values() const;

    // For the library's own use.
    [[nodiscard]] const CompiledNetwork& compiled() const { return *compiled_; }

private:
    friend class Variants;
    Network() = default;

    std::shared_ptr<const NetworkParts> parts_;
    std::shared_ptr<const CompiledNetwork> compiled_;
};

}  // namespace cellsense
