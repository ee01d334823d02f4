// The instructions that work out some nodes of a graph.
#pragma once

#include "network/graph.hpp"

namespace cellsense {

class Program {
public:
    Program() = default;
    Program(const Graph& graph, std::size_t variables, const std::vector<Node>& roots);

    // Runs in its own registers, so each thread needs a copy.
    void run(const std::vector<double>& variables);
    [[nodiscard]] double result(std::size_t root) const { return registers_[results_[root]]; }
    // Where a root is among the registers.
    [[nodiscard]] std::uint32_t place(std::size_t root) const { return results_[root]; }
    [[nodiscard]] const double* registers() const { return registers_.data(); }
    [[nodiscard]] std::size_t size() const { return steps_.size(); }

    // Reads the constants again, after the graph's knobs have turned.
    void reload(const Graph& graph);

private:
    // Each step fills the next register.
    struct Operands {
        std::uint32_t a, b, c;
    };
    // Steps of one operation, which share its dispatch.
    struct Batch {
        Operation operation;
        std::size_t end;
    };

    // The variables, the constants, and the results of the steps.
    std::vector<double> registers_;
    std::vector<Node> constants_;
    std::vector<Operands> steps_;
    std::vector<Batch> batches_;
    std::vector<std::uint32_t> results_;
};

}  // namespace cellsense
