// Chooses the particles and the length of the paths, and runs until the rate is known.
#include "network/paths/sampler.hpp"
#include "network/paths/estimator.hpp"
#include "network/paths/problem.hpp"
#include "sampling/histogram.hpp"
#include "sampling/schedule.hpp"
#include "sampling/steps.hpp"
#include "support/checks.hpp"
#include "support/dispatch.hpp"
#include "support/parallel.hpp"
#include "support/scalar.hpp"

namespace cellsense {

Path::Path() = default;
Path::~Path() = default;

CELLSENSE_DISPATCH(PathKernels, path_kernels)

namespace {

// Fixed, so that threads change nothing. They grow longer instead.
constexpr std::size_t path_count = 32;
constexpr Index fewest_particles = 128;

// In units of the network's memory. A filter's doubt settles twice as fast as the means do.
// The warm-up is cheap, and long so that the paths may find other stable states.
constexpr double warm_up = 30, pilot = 1, settling = 2, shortest_round = 1.5;

// Beyond this share of their doubt, what the filters miss for lack of particles no longer falls as
// one over their number.
constexpr double most_excess = 0.05;

// The standard errors that a finding needs before it ends a run.
constexpr double sure = 2.5;

// With fewer in a path, the scatter of the paths may not show their error.
constexpr double fewest_jumps = 20;

constexpr const char* advice =
    ". Raise the budget, or use method 'events', which is the limit for many molecules";

class Sampler {
public:
    Sampler(PathProblem& problem, const PathOptions& options, const Execution& execution)
        : problem_(problem), options_(options), execution_(execution), preparing_(execution) {
        if (execution.poll) {
            preparing_.poll = [&](double /*part*/) { execution.poll(0); };
        }
        pace({});
    }

    SampledRate run() {
        particles_ = first_particles();
        problem_.draw_starts(path_count, options_.seed, preparing_);
        for (;;) {
            start_paths();
            const bool converged = measure();
            const Index better = better_particles(trusted(0));
            if (better == particles_) {
                return result(converged);
            }
            particles_ = better;
        }
    }

private:
    [[nodiscard]] double shortest_run() const {
        return (pilot + settling + 2 * shortest_round) * problem_.memory();
    }

    [[nodiscard]] Index first_particles() const {
        const auto seconds = [&](Index particles) {
            return path_count * shortest_run() * problem_.forecast(particles, leg_);
        };
        if (seconds(fewest_particles) > options_.budget) {
            throw std::invalid_argument(
                "there are too many reactions for the exact rate: " +
                roughly(problem_.reactions() * problem_.memory()) +
                " within the slowest timescale. Even the shortest run takes about " +
                describe_seconds(seconds(fewest_particles)) + ", more than the budget of " +
                show(options_.budget) + " s" + advice);
        }
        // The bias is typically 2 / particles of the rate.
        Index particles = fewest_particles;
        while (particles * options_.rtol < 2 && particles < problem_.most_particles() &&
               seconds(2 * particles) < options_.budget / 4) {
            particles *= 2;
        }
        return particles;
    }

    void pace(const RateEstimate& estimate) {
        leg_.interval = problem_.interval(estimate.doubt);
        leg_.signal_step = problem_.signal_step(estimate.rate.value, min(options_.rtol, 0.03) / 5);
    }

    [[nodiscard]] double seconds_used() const {
        double work = 0;
        for (const std::unique_ptr<Path>& path : paths_) {
            work += path->work();
        }
        return seconds_before_ + problem_.seconds(work);
    }

    // One path may take far more than its share, but not for ever.
    [[nodiscard]] double most_seconds() const { return 4 * options_.budget / path_count; }

    void each_path(const Execution& execution,
                   const std::function<void(std::size_t, const std::atomic<bool>&)>& body) {
        run_tasks(path_count, execution, [&](std::size_t i, Job& job) {
            body(i, job.cancelled());
            if (problem_.seconds(paths_[i]->work()) > most_seconds()) {
                throw std::invalid_argument(
                    "the network strays far from its steady state, and has too many reactions "
                    "there for the budget of " +
                    show(options_.budget) + " s" + advice);
            }
            job.report(1);
        });
    }

    [[nodiscard]] double intervals_in(double memories) const {
        return std::ceil(memories * problem_.memory() / leg_.interval * (1 - 1e-9));
    }

    Stretch follow(double intervals, const Execution& execution) {
        leg_.intervals = static_cast<std::uint64_t>(intervals);
        Stretch stretch{std::vector<Tally>(path_count), intervals * leg_.interval};
        const double before = seconds_used();
        each_path(execution, [&](std::size_t i, const std::atomic<bool>& cancelled) {
            stretch.tallies[i] = paths_[i]->follow(leg_, cancelled);
        });
        cost_ = (seconds_used() - before) / stretch.duration;
        followed_ += stretch.duration;
        return stretch;
    }

    // The particles start from the true state, so I(T) grows too slowly until they have lost it.
    void start_paths() {
        seconds_before_ = seconds_used();
        paths_.clear();
        for (std::size_t i = 0; i < path_count; ++i) {
            streams_ += particle_lanes;
            paths_.emplace_back(path_kernels().new_path(
                problem_.setup(i, particles_, most_seconds()), options_.seed, streams_));
        }
        each_path(preparing_, [&](std::size_t i, const std::atomic<bool>& cancelled) {
            paths_[i]->warm_up(warm_up * problem_.memory(), leg_.signal_step, cancelled);
        });
        followed_ = 0;
        for (const double memories : {pilot, settling}) {
            pace(estimate_rate(follow(intervals_in(memories), preparing_)));
        }
        measured_ = follow(intervals_in(shortest_round), preparing_);
        estimate_ = estimate_rate(measured_);
    }

    bool measure() {
        const double least = intervals_in(shortest_round);
        const double affordable = (options_.budget - seconds_used()) / (cost_ * leg_.interval);
        const auto round = [&](std::uint64_t intervals, const Execution& execution) {
            const Stretch next = follow(static_cast<double>(intervals), execution);
            if (next.duration > 0.5 * measured_.duration && drifts(measured_, next)) {
                measured_ = {};
            }
            measured_ += next;
            estimate_ = estimate_rate(measured_);
            return trusted(sure) && better_particles(true) == particles_ ? shortfall() : 0;
        };
        const double most = max(std::floor(min(affordable, 1e15)), least);
        return run_rounds(least, most, execution_, round).converged;
    }

    [[nodiscard]] double target() const { return options_.rtol * std::abs(estimate_.rate.value); }
    // The filters get the benefit of this many standard errors.
    [[nodiscard]] bool trusted(double errors) const {
        const Measurement& excess = estimate_.excess;
        return excess.value - errors * excess.standard_error <=
               most_excess * estimate_.doubt + rounding();
    }
    [[nodiscard]] double rounding() const { return 1e-12 * problem_.reactions(); }

    [[nodiscard]] double standard_error() const {
        const Measurement& rate = estimate_.rate;
        const double of_step = rate.value * problem_.step_bias(rate.value, leg_.signal_step);
        return sqrt(square(rate.standard_error) + square(estimate_.worst_bias.value / 2) +
                    square(of_step) + square(rounding()));
    }

    // The error over its target.
    [[nodiscard]] double shortfall() const {
        return max(standard_error() / max(target(), 2 * rounding()),
                   sqrt(fewest_jumps / estimate_.jumps));
    }

    // As many as the bias asks for, while the rest of the budget is better spent on those.
    [[nodiscard]] Index better_particles(bool may_stay) const {
        const Measurement& bias = estimate_.worst_bias;
        double wanted =
            may_stay ? 1 : 1.5 * estimate_.excess.value / (most_excess * estimate_.doubt);
        if (bias.value - sure * bias.standard_error > target() + rounding()) {
            wanted = max(wanted, bias.value / target());
        }
        const double affordable = (options_.budget - seconds_used()) / cost_;
        const double least = measured_.duration * min(fewest_jumps / estimate_.jumps, 1e3);
        const auto length = [&](Index factor) {
            return factor == 1 ? measured_.duration + max(affordable, 0)
                               : affordable / factor - (pilot + settling) * problem_.memory();
        };
        const auto variance = [&](Index factor) {
            return square(estimate_.rate.standard_error) * measured_.duration / length(factor) +
                   square(bias.value / (2 * factor));
        };
        Index factor = 1;
        while (factor < min(wanted, 16) && factor * particles_ < problem_.most_particles() &&
               length(2 * factor) > max(least, 2 * shortest_round * problem_.memory()) &&
               (!may_stay || variance(2 * factor) < variance(factor))) {
            factor *= 2;
        }
        return factor * particles_;
    }

    [[nodiscard]] SampledRate result(bool converged) const {
        if (!trusted(0)) {
            throw std::invalid_argument(
                "the readout tells more than a filter of " + std::to_string(particles_) +
                " particles can follow, and no more fit within " +
                (particles_ < problem_.most_particles()
                     ? "the budget of " + show(options_.budget) + " s" + advice
                     : "memory. Method 'events' is the limit for many molecules"));
        }
        if (estimate_.jumps < fewest_jumps) {
            throw std::invalid_argument(
                "the input or the readout hardly ever changes, so the budget of " +
                show(options_.budget) + " s is too small for the exact rate" + advice);
        }
        return {{estimate_.rate.value / nats_per_bit, standard_error() / nats_per_bit},
                estimate_.bias / nats_per_bit,
                as_size(particles_),
                path_count,
                measured_.duration,
                followed_ - measured_.duration,
                converged};
    }

    PathProblem& problem_;
    const PathOptions& options_;
    const Execution& execution_;
    // Reports no progress.
    Execution preparing_;

    Index particles_ = 0;
    Leg leg_{};
    std::vector<std::unique_ptr<Path>> paths_;
    // The first streams drew the starts.
    std::size_t streams_ = path_count;
    // The time that the filters have followed, and the part of it that counts.
    double followed_ = 0;
    Stretch measured_;
    RateEstimate estimate_{};
    // Nominal core-seconds: spent on fewer particles, and for one second of all the paths.
    double seconds_before_ = 0, cost_ = 0;
};

}  // namespace

SampledRate sample_paths(const Network& network, const PathOptions& options,
                         const Execution& execution, Warnings* warnings) {
    require(domain::positive, "rtol", options.rtol);
    require(domain::positive, "budget", options.budget);
    if (network.compiled().input == no_node || network.compiled().readout == no_node) {
        throw std::invalid_argument("an information rate needs an input and a readout");
    }
    if (network.parts().signal) {
        require_signal(*network.parts().signal);
    }
    if (network.compiled().graph.is_constant(network.compiled().input)) {
        throw std::invalid_argument("the input " + network.parts().input +
                                    " does not vary; give it a signal");
    }
    std::optional<Network> relevant = relevant_part(network);
    if (!relevant) {
        return {{0, 0}, 0, 0, 0, 0, 0, true};
    }
    PathProblem problem(std::move(*relevant), execution);
    const SampledRate rate = Sampler(problem, options, execution).run();
    if (warnings != nullptr) {
        *warnings = problem.warnings();
    }
    return rate;
}

}  // namespace cellsense
