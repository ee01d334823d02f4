// Runs the replicas that feed the estimator of information.
#include "cellsense/information.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "sampling/information_estimator.hpp"
#include "sampling/stationary_run.hpp"
#include "sampling/steps.hpp"
#include "support/checks.hpp"
#include "support/scalar.hpp"

namespace cellsense {
namespace {

// Each group has a histogram. This many give an error bar that is good to 9%.
constexpr std::size_t groups = 64;
constexpr std::size_t per_group = measured_replicas / groups;

// Samples of each replica: between two tallies, in the pilot, and waiting for the horizon.
constexpr std::uint64_t batch_length = 512, pilot_length = 16;
constexpr double longest_lag = 256;

// The change in bits for a relative change in a high SNR.
constexpr double bits_per_relative_snr = 0.7213475204444817;

struct Plan : Schedule {
    // The readout is paired with the input of this many samples later.
    std::size_t lag = 0;
    // The error that the steps and the grid are chosen for.
    double tolerance = 0;
    // How far the steps may shift the SNR, relative to it.
    double step_bias = 0;

    using Schedule::Schedule;
};

// The linear theory of the input after the horizon, whose own change is one more noise.
Sensing sensing_ahead(Sensing sensing, double horizon) {
    const double now = sensing.snr > 0 ? min(sensing.snr, 1e12) : 0;
    const double explained = now / (1 + now) * exp(-2 * horizon / sensing.input.tau_L);
    sensing.snr = max(explained / (1 - explained), 1e-9);
    sensing.response_time += min(horizon, sensing.input.tau_L);
    return sensing;
}

Plan plan_for(const Model& model, Method method, double horizon, double tolerance) {
    const Sensing sensing = sensing_ahead(model.sensing(), horizon);
    const double per_snr = bits_per_relative_snr * sensing.snr / (1 + sensing.snr);
    // A model's own step is good to this, and the bias falls with the square of the step.
    const double usual_bias = method == Method::tau_leap ? 2.5e-3 : 2.5e-4;
    const double bias = min(usual_bias, 0.15 * tolerance / per_snr);
    const double step = model.signal_step(method) * sqrt(bias / usual_bias);

    Plan plan(model, method, step);
    plan.tolerance = tolerance;
    plan.step_bias = bias;
    const double lag = min(std::floor(horizon / plan.interval()), longest_lag);
    if (lag > 0) {
        plan.space_samples(model, divide(method, horizon / lag, step), {});
        plan.lag = static_cast<std::size_t>(lag);
        plan.warm_up_seconds += lag * plan.sample_seconds;
    } else if (horizon > 0) {
        plan.space_samples(model, plan.between_samples, divide(method, horizon, step));
    }
    // A sharp readout also needs the input to have passed through all its values.
    const double passing = square(per_snr) * sensing.input.tau_L * 8 / tolerance;
    plan.fewest_samples = 4 * pilot_length;
    plan.forecast((unit_time(sensing) + 0.2 * curvature_time(sensing)) *
                      square(per_snr / (aim * tolerance)) +
                  passing);
    return plan;
}

// Steps that are finer than the budget can make use of would only cost samples.
Plan plan(const Model& model, Method method, const InformationOptions& options) {
    Plan result = plan_for(model, method, options.horizon, max(options.atol, 1e-6));
    while (result.seconds(result.forecast_samples) > options.budget && result.tolerance < 0.02) {
        result = plan_for(model, method, options.horizon, 1.25 * result.tolerance);
    }
    return result;
}

// The replicas, and all that is kept of their history.
class InformationRun {
public:
    InformationRun(const Model& model, const Plan& plan, std::uint64_t seed,
                   const Execution& execution)
        : sensing_(model.sensing()),
          plan_(plan),
          run_(model, plan, seed, execution),
          waiting_(measured_replicas * plan.lag),
          batch_(measured_replicas * stride),
          input_(groups) {}

    void extend(std::uint64_t samples, const Execution& execution) {
        if (taken_ < plan_.lag) {
            take(plan_.lag, part_of(execution, 0, 0));
        }
        for (std::uint64_t done = 0; done < samples; done += batch_length) {
            const std::uint64_t length = std::min(batch_length, samples - done);
            const double each = 1 / static_cast<double>(samples);
            const Execution part = part_of(execution, each * static_cast<double>(done),
                                           each * static_cast<double>(length));
            take(length, part);
            tally(length, execution.threads);
            // A batch may end before its own first poll.
            if (part.poll) {
                part.poll(1);
            }
        }
    }

    [[nodiscard]] InformationEstimate estimate() const {
        InformationEstimate result =
            estimator_.front().estimate(sensing_.input_is_known ? controls() : Controls{});
        const double explained = 1 - std::exp2(-2 * result.bits.value);
        const double bias = bits_per_relative_snr * explained * plan_.step_bias;
        result.bits.standard_error = sqrt(square(result.bits.standard_error) + square(bias));
        return result;
    }

private:
    // Not a power of two, at which the replicas would compete for the same lines of the cache.
    static constexpr std::size_t stride = batch_length + 4;

    // The sampling error of the signal's mean and variance is most of the bits'. The bits go as the
    // logarithm of that variance, and a control that did not would bias a short run. Its jackknife
    // pseudo-values have a mean of 0.
    [[nodiscard]] Controls controls() const {
        const Moments all = total(input_);
        Controls excess(2);
        for (const Moments& group : input_) {
            excess[0].push_back(group.L / group.n);
            excess[1].push_back(groups * log(all.variance_L()) -
                                (groups - 1) * log(all.plus(group, -1).variance_L()));
        }
        return excess;
    }

    static Execution part_of(const Execution& whole, double start, double length) {
        Execution part = whole;
        if (whole.poll) {
            part.poll = [&whole, start, length](double done) { whole.poll(start + done * length); };
        }
        return part;
    }

    void take(std::uint64_t length, const Execution& execution) {
        run_.sample(length, execution,
                    [&](std::size_t replica, std::uint64_t i, double L, double x) {
                        if (plan_.lag > 0) {
                            std::swap(x, waiting_[(taken_ + i) % plan_.lag + replica * plan_.lag]);
                        }
                        if (!domain::finite.contains(x)) {
                            refuse(domain::finite, "the readout " + sensing_.readout_name, x);
                        }
                        batch_[replica * stride + i] = {L, x};
                    });
        taken_ += length;
    }

    void tally(std::size_t length, int threads) {
        if (estimator_.empty()) {
            estimator_.emplace_back(pilot(length), groups, plan_.tolerance);
        }
        const Signal& signal = sensing_.input;
        const double per_sigma = 1 / (signal.cv * signal.mean);
        run_short_tasks(groups, {threads, {}}, [&](std::size_t group) {
            Moments input = input_[group];
            for (std::size_t member = 0; member < per_group; ++member) {
                const Pair* pairs = &batch_[(group * per_group + member) * stride];
                estimator_.front().add(group, pairs, length);
                for (std::size_t i = 0; i < length; ++i) {
                    input.add((pairs[i].L - signal.mean) * per_sigma, 0);
                }
            }
            input_[group] = input;
        });
    }

    // Spread over the first batch, with neighbours from different replicas.
    [[nodiscard]] std::vector<Pair> pilot(std::size_t length) const {
        std::vector<Pair> pairs;
        for (std::size_t k = 0; k < pilot_length; ++k) {
            for (std::size_t replica = 0; replica < measured_replicas; ++replica) {
                pairs.push_back(batch_[replica * stride + k * length / pilot_length]);
            }
        }
        return pairs;
    }

    Sensing sensing_;
    Plan plan_;
    StationaryRun run_;
    std::uint64_t taken_ = 0;
    // By replica: the readouts whose input is still to come, and the pairs not yet tallied.
    std::vector<double> waiting_;
    std::vector<Pair> batch_;
    // By group, and summed in order, so that the sharing out of replicas changes no bit.
    std::vector<Moments> input_;
    std::vector<InformationEstimator> estimator_;
};

}  // namespace

void check(const InformationOptions& options) {
    require(domain::non_negative, "horizon", options.horizon);
    require(domain::positive, "atol", options.atol);
    require(domain::positive, "budget", options.budget);
}

Information information(const Model& model, const InformationOptions& options,
                        const Execution& execution) {
    check(options);
    require_signal(model.sensing().input);
    const auto plan_by = [&](Method method) { return plan(model, method, options); };
    const Plan chosen =
        plan_by(choose_schedule(options.method, options.budget, plan_by).between_samples.method);
    if (chosen.lag > 0 && chosen.seconds(chosen.fewest_samples) > options.budget) {
        throw std::invalid_argument("with a horizon of " + show(options.horizon) +
                                    " s, even the shortest run takes about " +
                                    describe_seconds(chosen.seconds(chosen.fewest_samples)) +
                                    ", more than the budget of " + show(options.budget) + " s");
    }
    const double most = min(chosen.affordable_samples(options.budget),
                            InformationEstimator::most_per_group / per_group);
    InformationRun experiment(model, chosen, options.seed, execution);

    InformationEstimate estimate{};
    const auto round = [&](std::uint64_t samples, const Execution& within) {
        experiment.extend(samples, within);
        estimate = experiment.estimate();
        return estimate.bits.standard_error / options.atol;
    };
    const Rounds rounds = run_rounds(chosen.forecast_samples, most, execution, round);
    if (estimate.decoder.size() < 2) {
        throw std::invalid_argument(
            model.sensing().readout_name + " hardly changed in " +
            roughly(measured_replicas * rounds.samples * chosen.interval()) +
            " s of simulated time, so it has no information to measure");
    }
    return {estimate,
            chosen.between_samples.method,
            chosen.between_samples.length,
            measured_replicas * rounds.samples * chosen.interval(),
            measured_replicas,
            rounds.converged};
}

}  // namespace cellsense
