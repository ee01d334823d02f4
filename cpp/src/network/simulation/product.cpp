#include "network/simulation/product.hpp"

#include <algorithm>

namespace cellsense {
namespace {

// A law as a constant times some factors, over some divisors.
struct Fraction {
    double k = 1;
    std::vector<Node> factors, divisors;
};

Fraction as_fraction(const Graph& graph, Node law) {
    // Shared parts can make a product far longer than its graph.
    constexpr int most_parts = 16;
    Fraction fraction;
    std::vector<Node> open{law};
    for (int parts = 0; !open.empty(); ++parts) {
        const Node node = open.back();
        const Graph::Entry& entry = graph[node];
        open.pop_back();
        if (entry.operation == Operation::constant) {
            fraction.k *= entry.value;
        } else if (entry.operation == Operation::multiply && parts < most_parts) {
            open.insert(open.end(), {entry.b, entry.a});
        } else if (entry.operation == Operation::divide && graph.is_constant(entry.b)) {
            fraction.k /= graph[entry.b].value;
            open.push_back(entry.a);
        } else if (entry.operation == Operation::divide) {
            fraction.divisors.push_back(entry.b);
            open.push_back(entry.a);
        } else {
            fraction.factors.push_back(node);
        }
    }
    return fraction;
}

}  // namespace

Propensity as_product(Node law, std::vector<Node>& roots, Assembler& out) {
    Graph& graph = out.graph;
    auto [k, factors, divisors] = as_fraction(graph, law);
    const auto is_shifted = [&](Node node) {
        return graph[node].operation == Operation::subtract && graph.is_constant(graph[node].b);
    };
    // The last factor goes to b, so a shifted one belongs there.
    if (const auto shifted = std::find_if(factors.begin(), factors.end(), is_shifted);
        shifted != factors.end()) {
        std::rotate(shifted, shifted + 1, factors.end());
    }
    Node a = graph.constant(1);
    Node b = a;
    double less = 0;
    if (factors.size() > 1) {
        b = factors.back();
        factors.pop_back();
    }
    if (is_shifted(b)) {
        less = graph[graph[b].b].value;
        b = graph[b].a;
    }
    Node divisor = graph.constant(1);
    for (const Node node : divisors) {
        divisor = graph.make(Operation::multiply, divisor, node);
    }
    for (const Node node : factors) {
        a = graph.make(Operation::multiply, a, node);
    }
    a = graph.make(Operation::divide, a, divisor);
    roots.insert(roots.end(), {a, b});
    return {k, less, out.place(a), out.place(b)};
}

}  // namespace cellsense
