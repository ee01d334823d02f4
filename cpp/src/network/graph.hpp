// Formulas as one graph, in which equal parts are one node and constant parts are worked out.
#pragma once

#include <cstddef>
#include <unordered_map>
#include <vector>

#include "network/operation.hpp"

namespace cellsense {

// An index into a Graph. A node comes after its operands.
using Node = std::int32_t;
inline constexpr Node no_node = -1;

struct Partial {
    std::size_t variable;
    Node derivative;
};

class Graph {
public:
    struct Entry {
        Operation operation;
        Node a, b, c;
        double value;  // of a constant; or the index of a variable

        bool operator==(const Entry& other) const;
    };

    Node constant(double value);
    // A constant that `turn` can change, and with it the constants that are worked out from it.
    Node knob(double value);
    Node variable(std::size_t index);
    Node make(Operation operation, Node a, Node b = no_node, Node c = no_node);

    [[nodiscard]] const Entry& operator[](Node node) const {
        return entries_[static_cast<std::size_t>(node)];
    }
    [[nodiscard]] bool is_constant(Node node) const {
        return (*this)[node].operation == Operation::constant;
    }
    [[nodiscard]] bool is(Node node, double value) const {
        return is_constant(node) && (*this)[node].value == value;
    }

    // The roots and all that they depend on, in ascending order.
    [[nodiscard]] std::vector<Node> cone(const std::vector<Node>& roots) const;
    // The variables among those, in ascending order.
    [[nodiscard]] std::vector<std::size_t> variables_in(const std::vector<Node>& roots) const;

    // The same formula with a constant in the place of a variable.
    Node substitute(Node root, std::size_t index, double value);

    // Each root's exact derivatives, in the order of the variables. Those that are 0 are left out.
    std::vector<std::vector<Partial>> gradients(const std::vector<Node>& roots);

    [[nodiscard]] const std::vector<double>& knobs() const { return knobs_; }
    // Gives the knobs other values. False if those would have been simplified otherwise, as a rate
    // of 0 is; the graph is then of no more use.
    [[nodiscard]] bool turn(const std::vector<double>& knobs);

private:
    // How a constant follows from the knobs. A knob itself has the operation `variable`.
    struct Fold {
        Entry recipe;
        Node result;
    };

    struct Hash {
        std::size_t operator()(const Entry& entry) const;
    };

    Node append(const Entry& entry);
    Node& slot_of(const Entry& entry);
    Node intern(const Entry& entry);
    Node fold(const Entry& recipe);
    [[nodiscard]] double work_out(const Entry& recipe) const;
    [[nodiscard]] bool can_turn(Node node) const {
        return node != no_node && turns_[static_cast<std::size_t>(node)];
    }
    Node simplify(Operation operation, Node a, Node b, Node c);
    Node simplify_product(Node a, Node b);
    Node simplify_power(Node base, Node exponent);
    Node chain_rule(Node node, Node da, Node db, Node dc);

    std::vector<Entry> entries_;
    // A hash table of the nodes, but for those that follow the knobs. It is at most half full.
    std::vector<Node> slots_;
    std::vector<double> knobs_;
    std::vector<Fold> folds_;
    std::unordered_map<Entry, Node, Hash> by_recipe_;
    // Which constants follow the knobs, and those of them whose very value shaped the graph.
    std::vector<bool> turns_;
    std::vector<std::pair<Node, double>> exponents_;
};

// Of a node in a cone, counted from 1 so that 0 stands for no node.
std::size_t place_in(const std::vector<Node>& cone, Node node);

}  // namespace cellsense
