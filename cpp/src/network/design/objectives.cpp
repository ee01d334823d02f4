#include "network/design/objectives.hpp"

#include <algorithm>
#include <cmath>

#include "cellsense/prediction.hpp"

namespace cellsense {
namespace {

// From the derivatives by the covariance C. With A' P + P A + those = 0, the derivatives by the
// drift A are 2 P C, and those by the diffusion are P.
LinearSlopes through_covariance(const LinearNoise& linear, const Matrix& by_covariance,
                                Heartbeat& heartbeat) {
    const Matrix p = linear.lyapunov.adjoint().solve(by_covariance, heartbeat);
    LinearSlopes slopes(linear);
    slopes.drift = product(p, linear.covariance, heartbeat);
    for (std::size_t i = 0; i < p.rows(); ++i) {
        for (std::size_t j = 0; j < p.rows(); ++j) {
            slopes.drift[i][j] *= 2;
        }
    }
    for (std::size_t j = 0; j < linear.sources.size(); ++j) {
        slopes.rates[j] = linear.sources[j].weight_in(p);
    }
    return slopes;
}

double snr(const NetworkAnalysis& analysis, double /*horizon*/, Heartbeat& /*heartbeat*/) {
    return analysis.sensing ? analysis.sensing->snr : 0;
}

// For input u, readout w and error e = w - gain u, the SNR is (u' C w)^2 / (u' C u  e' C e). The
// gain minimises e' C e, so its own change does not count.
LinearSlopes log_snr_slopes(const NetworkAnalysis& analysis, double horizon, Heartbeat& heartbeat) {
    const LinearNoise& linear = *analysis.linear_noise;
    const Vector u = linear.observable(linear.input_row());
    const Vector w = linear.observable(linear.readout_row());
    const Vector with_u = product(linear.covariance, u);
    const double own = dot(u, with_u);
    const double shared = dot(w, with_u);
    const double gain = shared / own;
    const double error = gain * shared / snr(analysis, horizon, heartbeat);
    Vector e = w;
    for (std::size_t i = 0; i < e.size(); ++i) {
        e[i] -= gain * u[i];
    }
    Matrix by_covariance(u.size(), u.size());
    for (std::size_t i = 0; i < u.size(); ++i) {
        for (std::size_t j = 0; j < u.size(); ++j) {
            by_covariance[i][j] = ((u[i] * w[j] + w[i] * u[j]) / shared) - (u[i] * u[j] / own) -
                                  (e[i] * e[j] / error);
        }
    }
    LinearSlopes slopes = through_covariance(linear, by_covariance, heartbeat);
    const Vector with_e = product(linear.covariance, e);
    for (std::size_t i = 0; i < u.size(); ++i) {
        slopes.input[i] = 2 * with_e[i] * (1 / shared + gain / error);
        slopes.readout[i] = 2 * (with_u[i] / shared - with_e[i] / error);
    }
    return slopes;
}

template <RateMethod Method>
double rate(const NetworkAnalysis& analysis, double /*horizon*/, Heartbeat& heartbeat) {
    return information_rate(analysis, Method, heartbeat.execution());
}

// NOLINTNEXTLINE(misc-const-correctness): the signature is the table's.
double ahead(const NetworkAnalysis& analysis, double horizon, Heartbeat& heartbeat) {
    return future_snrs(analysis, {horizon}, heartbeat.execution()).front();
}

double of_slope(const NetworkAnalysis& analysis, double /*horizon*/, Heartbeat& /*heartbeat*/) {
    return slope_snr(analysis);
}

constexpr Objective objectives[] = {
    {"snr", snr, log_snr_slopes},
    {"rate", rate<RateMethod::events>, nullptr},
    {"gaussian_rate", rate<RateMethod::gaussian>, nullptr},
    {"future_snr", ahead, nullptr},
    {"slope_snr", of_slope, nullptr},
};

}  // namespace

const Objective& objective_named(const std::string& name) {
    for (const Objective& objective : objectives) {
        if (name == objective.name) {
            return objective;
        }
    }
    throw std::invalid_argument("there is no objective called '" + name + "'");
}

LinearSlopes power_slopes(const LinearNoise& linear) {
    const std::vector<Channel>& channels = linear.network.compiled().channels;
    LinearSlopes slopes(linear);
    for (std::size_t j = 1; j < channels.size(); ++j) {
        const double forward = linear.sources[j - 1].rate;
        const double backward = linear.sources[j].rate;
        if (channels[j].backward && forward > 0 && backward > 0) {
            const double affinity = std::log(forward) - std::log(backward);
            slopes.rates[j - 1] = 1 + affinity - (backward / forward);
            slopes.rates[j] = 1 - affinity - (forward / backward);
        }
    }
    return slopes;
}

// A norm of high order, since the largest itself has kinks just where an optimum tends to lie.
std::pair<double, LinearSlopes> spread_of(const NetworkAnalysis& analysis, Heartbeat& heartbeat) {
    constexpr double order = 32;
    const LinearNoise& linear = *analysis.linear_noise;
    const Vector& means = analysis.steady_state;
    Vector spreads(means.size());
    double widest = 0;
    for (std::size_t s = 0; s < means.size(); ++s) {
        const double variance = analysis.covariance[s * (means.size() + 3)];
        spreads[s] = variance > 0 && means[s] > 0 ? std::sqrt(variance) / means[s] : 0;
        widest = std::max(widest, spreads[s]);
    }
    double sum = 0;
    for (const double spread : spreads) {
        sum += spread > 0 ? std::pow(spread / widest, order) : 0;
    }
    const double norm = widest * std::pow(sum, 1 / order);

    Vector by_mean(means.size());
    Matrix by_covariance(linear.drift.rows(), linear.drift.rows());
    for (std::size_t s = 0; s < means.size(); ++s) {
        if (spreads[s] > 0) {
            const double weight = norm * std::pow(spreads[s] / norm, order);
            const double by_variance = weight / (2 * std::pow(spreads[s] * means[s], 2));
            const double* row = linear.observables[s];
            by_mean[s] = -weight / means[s];
            for (std::size_t i = 0; i < by_covariance.rows(); ++i) {
                for (std::size_t j = 0; row[i] != 0 && j < by_covariance.rows(); ++j) {
                    by_covariance[i][j] += by_variance * (row[i] * row[j]);
                }
            }
        }
    }
    LinearSlopes slopes = through_covariance(linear, by_covariance, heartbeat);
    slopes.counts = std::move(by_mean);
    return {norm, std::move(slopes)};
}

}  // namespace cellsense
