#include "network/budget.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cellsense {
namespace {

double power_of(const LinearNoise& linear) {
    const std::vector<Channel>& channels = linear.network.compiled().channels;
    double power = 0;
    for (std::size_t j = 0; j < channels.size(); ++j) {
        const double forward = linear.sources[j].rate;
        const bool two_way = j + 1 < channels.size() && channels[j + 1].backward;
        const double backward = two_way ? linear.sources[++j].rate : 0;
        // A smaller gap is the rounding of an equilibrium.
        if (std::abs(forward - backward) > 1e-12 * forward) {
            power += (forward - backward) * (std::log(forward) - std::log(backward));
        }
    }
    return power;
}

// The variance of w z that each source causes. With A' P + P A + w w' = 0 it is rate kick' P kick.
Vector variances_by_source(const LinearNoise& linear, const Vector& w, Heartbeat& heartbeat) {
    Matrix outer(w.size(), w.size());
    for (std::size_t i = 0; i < w.size(); ++i) {
        for (std::size_t j = 0; j < w.size(); ++j) {
            outer[i][j] = w[i] * w[j];
        }
    }
    const Matrix p = linear.lyapunov.adjoint().solve(outer, heartbeat);
    Vector variances;
    for (const NoiseSource& source : linear.sources) {
        variances.push_back(source.rate * std::max(source.weight_in(p), 0.0));
    }
    return variances;
}

NetworkSensing sense(const LinearNoise& linear, const Matrix& covariance, double input_variance,
                     Heartbeat& heartbeat) {
    const Vector input = linear.observable(linear.input_row());
    Vector error = linear.observable(linear.readout_row());
    const Vector with_input = product(covariance, input);
    NetworkSensing sensing{};
    sensing.gain = dot(error, with_input) / dot(input, with_input);
    for (std::size_t i = 0; i < error.size(); ++i) {
        error[i] -= sensing.gain * input[i];
    }
    const Vector variances = variances_by_source(linear, error, heartbeat);
    double total = 0;
    for (const double variance : variances) {
        total += variance;
    }
    const double explained = sensing.gain * sensing.gain * input_variance;
    sensing.snr = explained > 0 ? explained / total : 0;

    const std::vector<Channel>& channels = linear.network.compiled().channels;
    sensing.reactions.resize(linear.network.parts().reactions.size());
    for (std::size_t j = 0; j < variances.size(); ++j) {
        if (variances[j] > 0) {
            NoisePart& part =
                j < channels.size() ? sensing.reactions[channels[j].reaction] : sensing.signal;
            part.noise += variances[j] / explained;
            part.share += variances[j] / total;
        }
    }
    return sensing;
}

}  // namespace

NoiseSteps::NoiseSteps(const CompiledNetwork& network) : leaders_{0} {
    std::map<std::vector<std::size_t>, std::size_t> steps;
    for (const Channel& channel : network.channels) {
        if (channel.backward) {
            continue;
        }
        std::vector<std::size_t> changed;
        changed.reserve(channel.changes.size());
        for (const Change& change : channel.changes) {
            changed.push_back(change.species);
        }
        const std::size_t source = leaders_.size();
        leaders_.push_back(changed.empty() ? source : steps.emplace(changed, source).first->second);
    }
}

std::vector<std::size_t> NoiseSteps::noisiest(const NetworkSensing& sensing,
                                              bool has_signal) const {
    const auto share = [&](std::size_t source) {
        return (source == 0 ? sensing.signal : sensing.reactions[source - 1]).share;
    };
    std::vector<std::size_t> sources(leaders_.size() - (has_signal ? 0 : 1));
    std::iota(sources.begin(), sources.end(), has_signal ? 0 : 1);
    std::sort(sources.begin(), sources.end(), [&](std::size_t a, std::size_t b) {
        return std::pair(-share(a), a) < std::pair(-share(b), b);
    });
    Vector sums(leaders_.size());
    for (const std::size_t source : sources) {
        sums[leaders_[source]] += share(source);
    }
    const auto largest = std::max_element(
        sources.begin(), sources.end(),
        [&](std::size_t a, std::size_t b) { return sums[leaders_[a]] < sums[leaders_[b]]; });
    std::vector<std::size_t> step;
    std::copy_if(sources.begin(), sources.end(), std::back_inserter(step),
                 [&](std::size_t source) { return leaders_[source] == leaders_[*largest]; });
    return step;
}

Budget budget_of(LinearNoise& linear, Heartbeat& heartbeat) {
    linear.covariance = linear.lyapunov.solve(linear.diffusion(), heartbeat);
    const std::size_t n = linear.covariance.rows();
    Matrix ends(2, n);
    std::copy_n(linear.observables[linear.input_row()], 2 * n, ends[0]);
    const Matrix among = linear.covariance_of(ends, heartbeat);
    Budget budget{power_of(linear), among[0][0], among[1][1]};
    heartbeat.fraction = 0.8;
    const CompiledNetwork& compiled = linear.network.compiled();
    if (compiled.input == no_node || compiled.readout == no_node) {
        return budget;
    }
    if (budget.input_variance > 0) {
        budget.sensing = sense(linear, linear.covariance, budget.input_variance, heartbeat);
    } else if (linear.network.parts().signal) {
        // A signal with a cv of 0 has the gains and the times of any other.
        budget.probe = linear.caused_by_signal(1, heartbeat);
        budget.sensing = sense(linear, *budget.probe, 0, heartbeat);
    }
    return budget;
}

}  // namespace cellsense
