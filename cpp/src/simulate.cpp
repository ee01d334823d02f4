#include "cellsense/simulate.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "checks.hpp"
#include "ensemble.hpp"
#include "parallel.hpp"
#include "steps.hpp"

namespace cellsense {
namespace {

// Times that differ by this fraction of the interval are the same time.
constexpr double time_slack = 1e-9;

// Walks along a trace, cutting it at its own samples and at the times asked for.
class TraceCursor {
public:
    TraceCursor(const Trace& trace, double slack) : trace_(&trace), slack_(slack) {}

    // Calls ramp(from, to, duration) for each linear piece up to `end`, counted from the start.
    template <class Ramp>
    void advance(double end, const Ramp& ramp) {
        const std::vector<double>& values = trace_->values;
        // A sample within rounding of `end` is passed now, so that a jump there shows at once.
        for (; next_ < values.size() && time_of(next_) <= end + slack_; ++next_) {
            move_to(time_of(next_), values[next_], ramp);
        }
        if (next_ < values.size() && end > time_) {
            const double share = (end - time_of(next_ - 1)) / (time_of(next_) - time_of(next_ - 1));
            move_to(end, values[next_ - 1] + share * (values[next_] - values[next_ - 1]), ramp);
        }
    }

    [[nodiscard]] double value() const { return value_; }

private:
    [[nodiscard]] double time_of(std::size_t i) const {
        return trace_->times[i] - trace_->times.front();
    }

    template <class Ramp>
    void move_to(double time, double value, const Ramp& ramp) {
        if (time > time_) {
            ramp(value_, value, time - time_);
        }
        time_ = time;
        value_ = value;
    }

    const Trace* trace_;
    double slack_;
    std::size_t next_ = 0;
    double time_ = 0, value_ = 0;
};

// Collects a block's outputs, and writes them out in stretches that suit the cache.
class Recorder {
public:
    Recorder(const Trajectories& out, std::size_t first, std::size_t replicas, std::size_t points)
        : out_(out), first_(first), replicas_(replicas), points_(points) {}

    ReplicaBlock::Snapshot& next() { return pending_[count_ % pending_.size()]; }

    void commit(Job& job) {
        ++count_;
        if (count_ % pending_.size() != 0 && count_ != points_) {
            return;
        }
        const std::size_t size = (count_ - 1) % pending_.size() + 1;
        for (std::size_t lane = 0; lane < replicas_; ++lane) {
            const std::size_t offset = (first_ + lane) * points_ + count_ - size;
            for (std::size_t i = 0; i < size; ++i) {
                out_.L[offset + i] = pending_[i].L[lane];
                out_.RL[offset + i] = static_cast<std::int64_t>(pending_[i].RL[lane]);
                out_.x_active[offset + i] = static_cast<std::int64_t>(pending_[i].x_active[lane]);
            }
        }
        job.report(static_cast<double>(size) / static_cast<double>(points_));
    }

private:
    Trajectories out_;
    std::size_t first_, replicas_, points_, count_ = 0;
    std::vector<ReplicaBlock::Snapshot> pending_{32};
};

class Simulation {
public:
    Simulation(const System& system, const SimulationOptions& options)
        : system_(system), options_(options), points_(count_points(options)) {
        const Trace* trace = options.ligand ? &*options.ligand : nullptr;
        if (trace != nullptr) {
            check_trace(*trace);
            warm_up_ = warm_up(system, options.method, trace->values.front());
        } else {
            warm_up_ = warm_up(system, options.method);
        }
        const double longest = signal_step(system, options.method, options.step);
        between_outputs_ = divide(options.method, options.interval, longest);
    }

    [[nodiscard]] SimulationPlan plan() const {
        const auto outputs = static_cast<double>(points_ - 1);
        SimulationPlan plan{points_, 0, between_outputs_.length,
                            outputs * nominal_seconds(system_, between_outputs_)};
        if (options_.ligand) {
            plan = {points_, options_.ligand->times.front(), 0, 0};
            cursor().advance(outputs * options_.interval, [&](double from, double to, double span) {
                const Steps steps = ramp_steps(from, to, span);
                plan.step = std::max(plan.step, std::min(steps.length, options_.interval));
                plan.seconds += nominal_seconds(system_, steps);
            });
        }
        // A lone replica leaves most lanes empty.
        constexpr double emptiest_block = 8;
        const double lanes = std::max(static_cast<double>(options_.replicas), emptiest_block);
        const double warming = nominal_seconds(system_, warm_up_);
        refuse_hopeless(plan.seconds * lanes, warming * emptiest_block, warming > plan.seconds);
        plan.seconds = (plan.seconds + warming) * lanes;
        return plan;
    }

    void follow_signal(ReplicaBlock& block, Recorder& recorder, Job& job) const {
        block.equilibrate();
        for (std::size_t i = 0; i < points_ && !job.cancelled(); ++i) {
            block.follow_signal(i == 0 ? warm_up_ : between_outputs_, job.cancelled());
            block.read(recorder.next());
            recorder.commit(job);
        }
    }

    void follow_trace(ReplicaBlock& block, double first_value, Recorder& recorder, Job& job) const {
        block.equilibrate(first_value);
        block.follow_ramp(warm_up_, first_value, first_value, job.cancelled());
        TraceCursor position = cursor();
        for (std::size_t i = 0; i < points_ && !job.cancelled(); ++i) {
            const double time = static_cast<double>(i) * options_.interval;
            position.advance(time, [&](double from, double to, double span) {
                block.follow_ramp(ramp_steps(from, to, span), from, to, job.cancelled());
            });
            ReplicaBlock::Snapshot& snapshot = recorder.next();
            block.read(snapshot);
            std::fill(std::begin(snapshot.L), std::end(snapshot.L), position.value());
            recorder.commit(job);
        }
    }

private:
    static std::size_t count_points(const SimulationOptions& options) {
        require(domain::positive, "duration", options.duration);
        require(domain::positive, "interval", options.interval);
        whole_count("replicas", static_cast<double>(options.replicas));
        const double intervals =
            std::floor(options.duration / options.interval * (1 + 1e-13) + time_slack);
        if (intervals < 1) {
            throw std::invalid_argument("interval must not exceed the duration of " +
                                        show(options.duration) + ", got " + show(options.interval));
        }
        if (intervals * static_cast<double>(options.replicas) > 1e17) {
            throw std::invalid_argument("duration / interval = " + roughly(intervals) +
                                        " points per replica are too many for any memory");
        }
        return static_cast<std::size_t>(intervals) + 1;
    }

    void check_trace(const Trace& trace) const {
        check(trace);
        const double span = trace.times.back() - trace.times.front();
        if (options_.duration > span + slack(trace)) {
            throw std::invalid_argument("ligand is shorter than the run: its last row is at time " +
                                        show(trace.times.back()) + ", " + show(span) +
                                        " after its first, but duration is " +
                                        show(options_.duration));
        }
    }

    [[nodiscard]] double slack(const Trace& trace) const {
        const double clock = std::max(std::abs(trace.times.front()), std::abs(trace.times.back()));
        return time_slack * options_.interval + 1e-15 * clock;
    }

    [[nodiscard]] TraceCursor cursor() const {
        const Trace& trace = options_.ligand.value();  // NOLINT(*-unchecked-optional-access)
        return {trace, slack(trace)};
    }

    [[nodiscard]] Steps ramp_steps(double from, double to, double span) const {
        const Method method = options_.method;
        return divide(method, span,
                      options_.step ? *options_.step : ramp_step(system_, method, from, to, span));
    }

    // Long runs are the caller's choice. These would only look like a hang.
    void refuse_hopeless(double total_seconds, double warm_up_seconds, bool mostly_warm_up) const {
        const bool exact = options_.method == Method::gillespie;
        const Timescales& t = system_.timescales();
        const double per_response = reaction_rate(system_) * (t.tau_c + t.tau_r);
        if (exact && per_response > 1e10) {
            throw std::invalid_argument("method 'gillespie' would need " + roughly(per_response) +
                                        " reactions for each response time of this system; use " +
                                        "method 'tau_leap'");
        }
        if (warm_up_seconds > 5 && mostly_warm_up) {
            throw std::invalid_argument(
                "reaching the stationary state would take about " +
                describe_seconds(warm_up_seconds) +
                ", longer than the run itself: tau_c, tau_r and tau_L are too far apart");
        }
        if (total_seconds > 1e9) {
            throw std::invalid_argument("a duration of " + show(options_.duration) +
                                        " would take about " + describe_seconds(total_seconds) +
                                        " to simulate");
        }
    }

    const System& system_;
    const SimulationOptions& options_;
    std::size_t points_;
    Steps warm_up_{}, between_outputs_{};
};

}  // namespace

SimulationPlan plan_simulation(const System& system, const SimulationOptions& options) {
    return Simulation(system, options).plan();
}

void simulate(const System& system, const SimulationOptions& options, const Trajectories& out,
              const Execution& execution) {
    const Simulation simulation(system, options);
    const std::size_t points = simulation.plan().points;
    const Ensemble ensemble(system, options.seed, options.replicas, execution);
    run_tasks(ensemble.blocks(), execution, [&](std::size_t index, Job& job) {
        const auto block = ensemble.make(index);
        Recorder recorder(out, ensemble.first_replica(index), ensemble.replicas_in(index), points);
        if (options.ligand) {
            simulation.follow_trace(*block, options.ligand->values.front(), recorder, job);
        } else {
            simulation.follow_signal(*block, recorder, job);
        }
    });
}

}  // namespace cellsense
