#include "network/program.hpp"

#include <algorithm>

namespace cellsense {

Program::Program(const Graph& graph, std::size_t variables, const std::vector<Node>& roots) {
    const std::vector<Node> cone = graph.cone(roots);
    std::vector<std::uint32_t> depths(cone.size() + 1);
    std::vector<std::uint32_t> registers(cone.size() + 1);
    const auto place = [&](Node node) { return place_in(cone, node); };
    // The batch of each step, and its node.
    std::vector<std::pair<std::size_t, Node>> order;
    for (std::size_t k = 1; k <= cone.size(); ++k) {
        const Graph::Entry& entry = graph[cone[k - 1]];
        if (entry.operation == Operation::variable) {
            registers[k] = static_cast<std::uint32_t>(entry.value);
        } else if (entry.operation == Operation::constant) {
            registers[k] = static_cast<std::uint32_t>(variables + constants_.size());
            constants_.push_back(cone[k - 1]);
        } else {
            depths[k] = 1 + std::max({depths[place(entry.a)], depths[place(entry.b)],
                                      depths[place(entry.c)]});
            order.emplace_back(
                (std::size_t{256} * depths[k]) + static_cast<std::size_t>(entry.operation),
                cone[k - 1]);
        }
    }
    std::sort(order.begin(), order.end());
    const std::size_t first = variables + constants_.size();
    for (const auto& step : order) {
        const auto [operation, a, b, c, value] = graph[step.second];
        registers[place(step.second)] = static_cast<std::uint32_t>(first + steps_.size());
        steps_.push_back({registers[place(a)], registers[place(b)], registers[place(c)]});
        if (batches_.empty() || batches_.back().operation != operation) {
            batches_.push_back({operation, 0});
        }
        batches_.back().end = steps_.size();
    }
    for (const Node root : roots) {
        results_.push_back(registers[place(root)]);
    }
    registers_.resize(first + steps_.size());
    reload(graph);
}

void Program::reload(const Graph& graph) {
    std::size_t next = registers_.size() - steps_.size() - constants_.size();
    for (const Node node : constants_) {
        registers_[next++] = graph[node].value;
    }
}

void Program::run(const std::vector<double>& variables) {
    std::copy(variables.begin(), variables.end(), registers_.begin());
    const double* r = registers_.data();
    double* out = registers_.data() + (registers_.size() - steps_.size());
    std::size_t next = 0;
    for (const Batch& batch : batches_) {
        const auto each = [&](auto work) {
            for (; next + 4 <= batch.end; next += 4) {
                for (std::size_t k = next; k < next + 4; ++k) {
                    out[k] = work(steps_[k]);
                }
            }
            for (; next < batch.end; ++next) {
                out[next] = work(steps_[next]);
            }
        };
        switch (batch.operation) {
            case Operation::add:
                each([&](Operands x) { return r[x.a] + r[x.b]; });
                break;
            case Operation::subtract:
                each([&](Operands x) { return r[x.a] - r[x.b]; });
                break;
            case Operation::multiply:
                each([&](Operands x) { return r[x.a] * r[x.b]; });
                break;
            case Operation::divide:
                each([&](Operands x) { return r[x.a] / r[x.b]; });
                break;
            default:
                each([&](Operands x) { return apply(batch.operation, r[x.a], r[x.b], r[x.c]); });
        }
    }
}

}  // namespace cellsense
