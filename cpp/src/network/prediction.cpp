// What the readout now tells about the input at other times.
#include "cellsense/prediction.hpp"

#include <algorithm>
#include <cmath>

#include "network/linear_noise.hpp"
#include "support/checks.hpp"
#include "support/scalar.hpp"

namespace cellsense {
namespace {

double between(const Vector& a, const Matrix& covariance, const Vector& b) {
    return dot(a, product(covariance, b));
}

// The input and the readout as functions of z, with their covariances.
struct Ends {
    explicit Ends(const NetworkAnalysis& analysis)
        : snr(sensing_of(analysis).snr),
          linear(analysis.linear_noise.get()),
          input(linear->observable(linear->input_row())),
          readout(linear->observable(linear->readout_row())),
          with_readout(product(linear->covariance, readout)),
          input_variance(between(input, linear->covariance, input)),
          readout_variance(dot(readout, with_readout)) {}

    // Between the readout and a function of z that varies as much as the input.
    [[nodiscard]] double correlation(const Vector& target) const {
        return input_variance > 0 && readout_variance > 0
                   ? dot(target, with_readout) / sqrt(input_variance) / sqrt(readout_variance)
                   : 0;
    }

    double snr;
    const LinearNoise* linear;
    Vector input, readout, with_readout;
    double input_variance, readout_variance;
};

// The expected input after a horizon, as a function of z now.
class Forecast {
public:
    explicit Forecast(const Ends& ends) : input_(ends.input) {
        // Only what acts on the input matters, and for a signal that is the signal alone.
        const Matrix& drift = ends.linear->drift;
        std::vector<bool> seen(input_.size());
        const auto visit = [&](const double* weights) {
            for (std::size_t i = 0; i < seen.size(); ++i) {
                if (weights[i] != 0 && !seen[i]) {
                    seen[i] = true;
                    causes_.push_back(i);
                }
            }
        };
        visit(input_.data());
        for (std::size_t done = 0; done < causes_.size();) {
            visit(drift[causes_[done++]]);
        }
        drift_ = Matrix(causes_.size(), causes_.size());
        for (std::size_t i = 0; i < causes_.size(); ++i) {
            for (std::size_t j = 0; j < causes_.size(); ++j) {
                drift_[i][j] = drift[causes_[i]][causes_[j]];
            }
        }
    }

    [[nodiscard]] Vector after(double horizon, Heartbeat& heartbeat) const {
        require(domain::size, "horizon", horizon);
        heartbeat(1000);
        const Matrix moved = propagator(drift_, horizon, heartbeat);
        Vector result(input_.size());
        for (std::size_t i = 0; i < causes_.size(); ++i) {
            for (std::size_t j = 0; j < causes_.size(); ++j) {
                result[causes_[j]] += input_[causes_[i]] * moved[i][j];
            }
        }
        return result;
    }

private:
    Vector input_;
    std::vector<std::size_t> causes_;
    Matrix drift_;
};

// The covariance of z that is left when the input's whole past is known.
//
// For a species that is a Kalman-Bucy filter's error, by Kleinman's iteration. The filter sees
// dL + leak L dt, since dL alone would leave the level of L without a restoring force.
Matrix unexplained_by_past(const Ends& ends, Heartbeat& heartbeat) {
    const LinearNoise& linear = *ends.linear;
    const std::size_t n = ends.input.size();
    Matrix diffusion = linear.diffusion();
    if (linear.network.parts().signal) {
        diffusion[n - 1][n - 1] = 0;
        return linear.lyapunov.solve(diffusion, heartbeat);
    }
    const Vector shared = product(diffusion, ends.input);
    const double noise = dot(ends.input, shared);
    Vector seen = product(transpose(linear.drift), ends.input);
    for (std::size_t i = 0; i < n; ++i) {
        seen[i] += noise / (2 * ends.input_variance) * ends.input[i];
    }
    Matrix error = linear.covariance;
    for (int round = 0; round < 200; ++round) {
        const Vector with_seen = product(error, seen);
        Matrix drift = linear.drift;
        Matrix kept(n, n);
        for (std::size_t i = 0; i < n; ++i) {
            const double gain = (with_seen[i] + shared[i]) / noise;
            for (std::size_t j = 0; j < n; ++j) {
                drift[i][j] -= gain * seen[j];
                kept[i][j] = (i == j ? 1 : 0) - (gain * ends.input[j]);
            }
        }
        Matrix next =
            Lyapunov(drift, heartbeat).solve(congruence(kept, diffusion, heartbeat), heartbeat);
        bool settled = true;
        for (std::size_t i = 0; i < n; ++i) {
            settled &= std::abs(next[i][i] - error[i][i]) <=
                       1e-9 * max(linear.covariance[i][i], 1e-12 * ends.input_variance);
        }
        if (settled) {
            return next;
        }
        error = std::move(next);
    }
    throw std::invalid_argument(
        "what the input's past explains is lost in rounding: the network's timescales or counts "
        "are too far apart");
}

}  // namespace

double past_bits(const NetworkAnalysis& analysis, const Execution& execution) {
    const Ends ends(analysis);
    if (ends.input_variance <= 0 || ends.readout_variance <= 0) {
        return 0;
    }
    Heartbeat heartbeat(execution);
    const LinearNoise& linear = *ends.linear;
    const double own = between(ends.readout, unexplained_by_past(ends, heartbeat), ends.readout);
    double caused = ends.readout_variance - own;
    if (linear.network.parts().signal) {
        // Without the difference, which would lose a weak signal.
        caused =
            between(ends.readout, linear.caused_by_signal(linear.sources.back().rate, heartbeat),
                    ends.readout);
    } else if (own <= 1e-13 * caused) {
        return infinity;
    }
    return std::log1p(max(caused, 0.0) / max(own, 0.0)) / std::log(4.0);
}

double learning_rate(const NetworkAnalysis& analysis) {
    const Ends ends(analysis);
    if (ends.snr == infinity) {
        return infinity;
    }
    const double change = ends.correlation(product(transpose(ends.linear->drift), ends.input));
    return 0 - (ends.correlation(ends.input) * change * (1 + ends.snr) / std::log(2.0));
}

std::vector<double> future_snrs(const NetworkAnalysis& analysis,
                                const std::vector<double>& horizons, const Execution& execution) {
    const Ends ends(analysis);
    const Forecast forecast(ends);
    const double now = square(ends.correlation(ends.input));
    Heartbeat heartbeat(execution);
    std::vector<double> result;
    for (const double horizon : horizons) {
        const double explained = square(ends.correlation(forecast.after(horizon, heartbeat)));
        result.push_back(explained / max((1 / (1 + ends.snr)) + (now - explained), 0.0));
    }
    return result;
}

double slope_snr(const NetworkAnalysis& analysis) {
    const Ends ends(analysis);
    const std::optional<Signal>& signal = ends.linear->network.parts().signal;
    if (!signal || signal->tau_v == 0) {
        throw std::invalid_argument(
            "the input has no slope to tell: give the network a smooth signal, with a tau_v");
    }
    Vector slope(ends.input.size());
    slope.back() = 1;
    const double explained = square(ends.correlation(slope));
    return explained / max(1 - explained, 0.0);
}

std::vector<double> predictable_share(const NetworkAnalysis& analysis,
                                      const std::vector<double>& horizons,
                                      const Execution& execution) {
    const Ends ends(analysis);
    const LinearNoise& linear = *ends.linear;
    const Forecast forecast(ends);
    Heartbeat heartbeat(execution);
    const bool driven = linear.network.parts().signal.has_value();
    const Matrix unknown = driven ? Matrix() : unexplained_by_past(ends, heartbeat);
    std::vector<double> result;
    for (const double horizon : horizons) {
        const Vector target = forecast.after(horizon, heartbeat);
        if (driven) {
            // A signal's parts are known, uncorrelated and of one variance.
            result.push_back(min(dot(target, target), 1.0));
            continue;
        }
        if (square(between(target, unknown, ends.readout)) >
            1e-16 * ends.input_variance * ends.readout_variance) {
            throw std::invalid_argument(
                "the input's past sets no bound: the readout knows more of its future, since it "
                "acts on the input or shares a cause with it");
        }
        const double known =
            between(target, linear.covariance, target) - between(target, unknown, target);
        result.push_back(std::clamp(known / ends.input_variance, 0.0, 1.0));
    }
    return result;
}

}  // namespace cellsense
