// What an analysis says about any formula of a network's names.
#include <algorithm>
#include <cmath>

#include "cellsense/network_theory.hpp"
#include "network/linear_noise.hpp"
#include "support/checks.hpp"

namespace cellsense {
namespace {

using Complex = std::complex<double>;

// Adds `slope` times a variable, as a function of z, to a row.
void add_variable(const LinearNoise& linear, std::size_t variable, double slope, double* row) {
    const CompiledNetwork& compiled = linear.network.compiled();
    if (variable == compiled.time()) {
        throw std::invalid_argument("a quantity that depends on time has no steady state");
    }
    const bool drive = variable == compiled.drive();
    if (variable >= compiled.species && !drive) {
        return;
    }
    const double* of = linear.observables[drive ? linear.input_row() : variable];
    for (std::size_t i = 0; i < linear.observables.columns(); ++i) {
        // The slope may be infinite by a species that stays at 0.
        row[i] += of[i] == 0 ? 0 : slope * of[i];
    }
}

// A row for each quantity, as a linear function of z.
Matrix linearise(const LinearNoise& linear, const std::vector<Formula>& quantities,
                 Heartbeat& heartbeat) {
    const CompiledNetwork& compiled = linear.network.compiled();
    Graph graph = compiled.graph;
    std::vector<Node> roots;
    roots.reserve(quantities.size());
    for (const Formula& quantity : quantities) {
        roots.push_back(compiled.add(quantity, graph));
    }
    const auto gradients = graph.gradients(roots);
    std::vector<Node> derivatives;
    for (const auto& gradient : gradients) {
        for (const Partial& partial : gradient) {
            derivatives.push_back(partial.derivative);
        }
    }
    Program slopes(graph, compiled.variables.size(), derivatives);
    slopes.run(linear.state);

    Matrix rows(roots.size(), linear.drift.rows());
    std::size_t next = 0;
    for (std::size_t k = 0; k < roots.size(); ++k) {
        for (const Partial& partial : gradients[k]) {
            heartbeat(rows.columns());
            add_variable(linear, partial.variable, slopes.result(next++), rows[k]);
        }
    }
    return rows;
}

// Summed over the sources, since the form with the covariance cancels at high frequencies.
void spectra_at(const LinearNoise& linear, const Matrix& rows, double omega, Complex* result,
                Heartbeat& heartbeat) {
    const Dense<Complex> responses = linear.responses(rows, omega, heartbeat);
    for (std::size_t k = 0; k < rows.rows(); ++k) {
        heartbeat((k + 1) * linear.sources.size());
        for (std::size_t l = 0; l <= k; ++l) {
            Complex sum = 0;
            for (std::size_t j = 0; j < linear.sources.size(); ++j) {
                sum += responses[k][j] * std::conj(responses[l][j]);
            }
            result[(l * rows.rows()) + k] = std::conj(sum);
            result[(k * rows.rows()) + l] = sum;
        }
    }
}

}  // namespace

std::map<std::string, double> steady_values(const NetworkAnalysis& analysis) {
    const CompiledNetwork& compiled = analysis.linear_noise->network.compiled();
    std::vector<Node> roots;
    roots.reserve(compiled.nodes.size());
    for (const auto& named : compiled.nodes) {
        roots.push_back(named.second);
    }
    Program program(compiled.graph, compiled.variables.size(), roots);
    program.run(analysis.linear_noise->state);

    std::vector<bool> timed(
        static_cast<std::size_t>(*std::max_element(roots.begin(), roots.end())) + 1);
    const auto is_timed = [&](Node node) {
        return node != no_node && timed[static_cast<std::size_t>(node)];
    };
    for (const Node node : compiled.graph.cone(roots)) {
        const Graph::Entry& entry = compiled.graph[node];
        timed[static_cast<std::size_t>(node)] =
            entry.operation == Operation::variable
                ? static_cast<std::size_t>(entry.value) == compiled.time()
                : is_timed(entry.a) || is_timed(entry.b) || is_timed(entry.c);
    }
    std::map<std::string, double> values;
    std::size_t root = 0;
    for (const auto& [name, node] : compiled.nodes) {
        const double value = program.result(root++);
        if (!is_timed(node) && !std::isnan(value)) {
            values.emplace(name, value);
        }
    }
    return values;
}

std::vector<double> covariance(const NetworkAnalysis& analysis,
                               const std::vector<Formula>& quantities, const Execution& execution) {
    const LinearNoise& linear = *analysis.linear_noise;
    Heartbeat heartbeat(execution);
    return linear.covariance_of(linearise(linear, quantities, heartbeat), heartbeat).values();
}

std::vector<Complex> spectra(const NetworkAnalysis& analysis, const std::vector<double>& omega,
                             const std::vector<Formula>& quantities, const Execution& execution) {
    for (const double frequency : omega) {
        require(domain::number, "omega", frequency);
    }
    const LinearNoise& linear = *analysis.linear_noise;
    Heartbeat heartbeat(execution);
    const Matrix rows = linearise(linear, quantities, heartbeat);
    const std::size_t size = rows.rows() * rows.rows();
    std::vector<Complex> result(omega.size() * size);
    for (std::size_t i = 0; i < omega.size(); ++i) {
        if (std::isfinite(omega[i])) {
            spectra_at(linear, rows, omega[i], result.data() + (i * size), heartbeat);
        }
    }
    return result;
}

}  // namespace cellsense
