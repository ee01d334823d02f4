// A network with its names resolved: the form that the theory and the simulators both start from.
#pragma once

#include "cellsense/network.hpp"
#include "network/graph.hpp"

namespace cellsense {

struct Change {
    std::size_t species;
    double amount;
};

// One direction of a reaction. A backward channel follows its forward one.
struct Channel {
    std::size_t reaction;
    bool backward;
    Node law;
    std::vector<Change> changes;  // net, and none of them 0
};

struct CompiledEvent {
    Node trigger, priority;  // no_node for no priority
    std::vector<std::pair<std::size_t, Node>> assignments;
};

struct CompiledNetwork {
    // If `driven`, a signal or a trace sets the input, and no reaction, rule or event does.
    // With `varied`, which names some of the values that are numbers, it can be turned.
    CompiledNetwork(const NetworkParts& parts, bool driven,
                    const std::vector<std::string>* varied = nullptr);

    // Takes other numbers for those values, followed by the signal's mean and the input's scale.
    // It is then as if compiled from them. If false, they must be compiled, and this is spoilt.
    [[nodiscard]] bool turn(const std::vector<double>& knobs);

    // A formula of the network's names, in its graph or a copy of that.
    Node add(const Formula& quantity, Graph& copy) const;

    // Parameters are constants in it. Copy it to add nodes, such as derivatives.
    Graph graph;

    // The graph's variables: the species that reactions change, what events alone change, and
    // then the drive (the signal or trace, in its own unit) and the time.
    std::vector<std::string> variables;
    std::vector<double> start;
    std::size_t species = 0;
    [[nodiscard]] std::size_t drive() const { return variables.size() - 2; }
    [[nodiscard]] std::size_t time() const { return variables.size() - 1; }

    std::vector<Channel> channels;
    std::vector<CompiledEvent> events;  // in the order of the parts' events

    // What each name stands for, and its value at time 0.
    std::map<std::string, Node> nodes;
    std::map<std::string, double> starting_values;

    // The input is the drive if there is one. Either is no_node where the network names none.
    Node input = no_node, readout = no_node;

    // The constants that `start` and `starting_values` are read from, in their order.
    std::vector<Node> start_nodes, starting_nodes;
};

// "reaction 'bind'", or "the reverse of reaction 'bind'".
std::string describe(const NetworkParts& parts, const Channel& channel);

}  // namespace cellsense
