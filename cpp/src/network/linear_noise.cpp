#include "network/linear_noise.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "support/checks.hpp"

namespace cellsense {
namespace {

[[noreturn]] void refuse_root(const Network& network, std::size_t root, const std::string& fault,
                              const Vector& state) {
    const CompiledNetwork& compiled = network.compiled();
    const std::size_t channels = compiled.channels.size();
    std::string message = root == channels ? "the input" : "the readout";
    Node node = root == channels ? compiled.input : compiled.readout;
    if (root < channels) {
        message = "the law of " + describe(network.parts(), compiled.channels[root]);
        node = compiled.channels[root].law;
    }
    message += " " + fault;
    const char* separator = ", where ";
    for (const std::size_t v : compiled.graph.variables_in({node})) {
        if (message.size() < 300) {
            message += separator + compiled.variables[v] + " = " + show(state[v]);
            separator = ", ";
        }
    }
    throw std::invalid_argument(message);
}

// Its part of z starts at `first`.
NoiseSource add_signal(const Signal& signal, std::size_t first, Matrix& drift) {
    const double spread = signal.cv * signal.mean;
    if (signal.tau_v == 0) {
        drift[first][first] = -1 / signal.tau_L;
        return {2 * spread * spread / signal.tau_L, {{first, 1}}};
    }
    const std::size_t slope = first + 1;
    drift[first][slope] = 1 / std::sqrt(signal.tau_v * signal.tau_L);
    drift[slope][first] = -drift[first][slope];
    drift[slope][slope] = -1 / signal.tau_v;
    return {2 * spread * spread / signal.tau_v, {{slope, 1}}};
}

}  // namespace

double NoiseSource::weight_in(const Matrix& p) const {
    double sum = 0;
    for (const Change& a : kick) {
        for (const Change& b : kick) {
            sum += a.amount * b.amount * p[a.species][b.species];
        }
    }
    return sum;
}

void check_laws(const Network& network, RateEquations& equations, const Vector& state,
                const char* when, bool may_be_negative) {
    const Vector& values = equations.evaluate(state);
    for (std::size_t j = 0; j < network.compiled().channels.size(); ++j) {
        if (!std::isfinite(values[j]) || (values[j] < 0 && !may_be_negative)) {
            refuse_root(network, j, "is " + show(values[j]) + " " + when, state);
        }
    }
}

LinearNoise::LinearNoise(Network of, RateEquations& equations, Vector at, Heartbeat& heartbeat)
    : network(std::move(of)),
      state(std::move(at)),
      conservation(equations.conservation()),
      free(equations.free()),
      scales(equations.scales(state)) {
    const CompiledNetwork& compiled = network.compiled();
    const std::optional<Signal>& signal = network.parts().signal;
    const bool driven = signal && compiled.input != no_node;
    const std::size_t channels = compiled.channels.size();
    const std::size_t n = free.size();
    const std::size_t size = n + (driven ? 1 : 0) + (driven && signal->tau_v > 0 ? 1 : 0);

    const Vector& values = equations.evaluate(state);
    for (std::size_t root = channels; root < values.size(); ++root) {
        if (!std::isfinite(values[root])) {
            refuse_root(network, root, "is " + show(values[root]) + " at the steady state", state);
        }
    }
    input_mean = values[channels];
    readout_mean = values[channels + 1];
    sources.reserve(channels + 1);
    for (std::size_t j = 0; j < channels; ++j) {
        sources.push_back({values[j], equations.changes(j)});
        sources.back().slopes.reserve(4);
    }

    drift = Matrix(size, size);
    observables = Matrix(compiled.species + 2, size);
    const auto add = [&](std::size_t variable, double amount, double* row) {
        if (variable < compiled.species) {
            equations.add_species(variable, amount, row);
        } else if (driven && variable == compiled.drive()) {
            row[n] += amount;
        }
    };
    for (std::size_t s = 0; s < compiled.species; ++s) {
        add(s, 1, observables[s]);
    }
    for (const auto& [root, variable, slope] : equations.slopes(state)) {
        if (!std::isfinite(slope)) {
            refuse_root(
                network, root,
                "has no finite slope in " + compiled.variables[variable] + " at the steady state",
                state);
        }
        if (root >= channels) {
            add(variable, slope, observables[input_row() + root - channels]);
            continue;
        }
        if (variable < compiled.species || (driven && variable == compiled.drive())) {
            sources[root].slopes.push_back({std::min(variable, input_row()), slope});
        }
        for (const Change& change : sources[root].kick) {
            add(variable, change.amount * slope, drift[change.species]);
        }
    }
    if (driven) {
        sources.push_back(add_signal(*signal, n, drift));
        scales.resize(size, signal->mean);
    }
    lyapunov = Lyapunov(drift, heartbeat);
}

Matrix LinearNoise::diffusion() const {
    Matrix result(drift.rows(), drift.rows());
    for (const NoiseSource& source : sources) {
        for (const Change& a : source.kick) {
            for (const Change& b : source.kick) {
                result[a.species][b.species] += source.rate * (a.amount * b.amount);
            }
        }
    }
    return result;
}

Matrix LinearNoise::caused_by_signal(double rate, Heartbeat& heartbeat) const {
    const std::size_t n = drift.rows();
    Matrix noise(n, n);
    noise[n - 1][n - 1] = rate;
    return lyapunov.solve(noise, heartbeat);
}

Matrix LinearNoise::covariance_of(const Matrix& rows, Heartbeat& heartbeat) const {
    Matrix result = congruence(rows, covariance, heartbeat);
    for (std::size_t i = 0; i < result.rows(); ++i) {
        result[i][i] = std::max(result[i][i], 0.0);
    }
    return result;
}

Dense<std::complex<double>> LinearNoise::responses(const Matrix& rows, double omega,
                                                   Heartbeat& heartbeat) const {
    using Complex = std::complex<double>;
    const std::size_t n = drift.rows();
    Dense<Complex> system(n, n);
    Vector inverse_scales(n);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < n; ++j) {
            system[i][j] = {-drift[j][i], i == j ? omega : 0};
        }
        inverse_scales[i] = 1 / scales[i];
    }
    const Factors<Complex> factors(std::move(system), inverse_scales, heartbeat);

    Dense<Complex> result(rows.rows(), sources.size());
    for (std::size_t k = 0; k < rows.rows(); ++k) {
        heartbeat((n * n) + sources.size());
        std::vector<Complex> y(rows[k], rows[k] + n);
        factors.solve(y);
        for (std::size_t j = 0; j < sources.size(); ++j) {
            for (const Change& change : sources[j].kick) {
                result[k][j] += std::sqrt(sources[j].rate) * change.amount * y[change.species];
            }
        }
    }
    return result;
}

Vector LinearNoise::observable(std::size_t row) const {
    return {observables[row], observables[row] + observables.columns()};
}

}  // namespace cellsense
