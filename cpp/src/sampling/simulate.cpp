#include <algorithm>
#include <stdexcept>
#include <vector>

#include "sampling/ensemble.hpp"
#include "sampling/output_times.hpp"
#include "sampling/steps.hpp"
#include "sampling/trace_walk.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace cellsense {
namespace {

// Collects a block's outputs, and writes them out in stretches that suit the cache.
class Recorder {
public:
    Recorder(const std::vector<Column>& out, const Replicas& replicas, std::size_t points)
        : out_(out), replicas_(replicas), points_(points), pending_(stretch * out.size()) {}

    [[nodiscard]] std::size_t count() const { return count_; }

    void record(ReplicaBlock& block, Job& job) {
        block.read(&pending_[count_++ % stretch * out_.size()]);
        if (count_ % stretch != 0 && count_ != points_) {
            return;
        }
        const std::size_t size = (count_ - 1) % stretch + 1;
        for (std::size_t k = 0; k < out_.size(); ++k) {
            if (out_[k].counts != nullptr) {
                write(out_[k].counts, k, size);
            } else if (out_[k].numbers != nullptr) {
                write(out_[k].numbers, k, size);
            }
        }
        job.report(static_cast<double>(size) / static_cast<double>(points_));
    }

private:
    static constexpr std::size_t stretch = 32;

    template <class Value>
    void write(Value* column, std::size_t variable, std::size_t size) const {
        const std::size_t stride = out_.size();
        for (std::size_t lane = 0; lane < replicas_.count; ++lane) {
            Value* row = column + (replicas_.first + lane) * points_ + count_ - size;
            for (std::size_t i = 0; i < size; ++i) {
                row[i] = static_cast<Value>(pending_[i * stride + variable].at[lane]);
            }
        }
    }

    const std::vector<Column>& out_;
    Replicas replicas_;
    std::size_t points_, count_ = 0;
    std::vector<Lanes> pending_;
};

class Simulation {
public:
    Simulation(const Model& model, const SimulationOptions& options)
        : model_(model),
          options_(options),
          outputs_(options, model.has_clock()),
          signal_step_(signal_step(model, options.method, options.step)) {
        if (options.ligand) {
            warm_up_ = model.warm_up(options.method, options.ligand->values.front());
            pacer_ = model.pacer(options.method, *options.ligand, outputs_.duration());
        } else {
            warm_up_ = model.warm_up(options.method, {});
        }
    }

    [[nodiscard]] SimulationPlan plan() const {
        SimulationPlan plan{outputs_.size(),
                            outputs_.start(),
                            0,
                            0,
                            0,
                            warm_up_.length * static_cast<double>(warm_up_.count)};
        options_.ligand ? plan_trace(plan) : plan_signal(plan);
        // A lone replica leaves most lanes empty.
        constexpr double emptiest_block = 8;
        const double lanes = std::max(static_cast<double>(options_.replicas), emptiest_block);
        const double warming = model_.nominal_seconds(warm_up_);
        refuse_hopeless(plan.seconds * lanes, warming * emptiest_block, warming > plan.seconds);
        plan.seconds = (plan.seconds + warming) * lanes;
        return plan;
    }

    // Takes a block to output i, from the one before.
    using Walk = std::function<void(std::size_t i)>;

    // Warms the block up.
    [[nodiscard]] Walk start(ReplicaBlock& block, const std::atomic<bool>& cancelled) const {
        Walk walk = options_.ligand ? start_trace(block, options_.ligand->values.front(), cancelled)
                                    : start_signal(block, cancelled);
        block.start_clock(outputs_.start());
        return walk;
    }

private:
    Walk start_signal(ReplicaBlock& block, const std::atomic<bool>& cancelled) const {
        block.draw_start();
        block.follow_signal(warm_up_, cancelled);
        return [this, &block, &cancelled, steps = Steps{}](std::size_t i) mutable {
            head_for(block, i);
            if (i <= 1 || !outputs_.even()) {
                steps = signal_steps(i);
            }
            if (steps.count > 0) {
                block.follow_signal(steps, cancelled);
            }
        };
    }

    Walk start_trace(ReplicaBlock& block, double first_value,
                     const std::atomic<bool>& cancelled) const {
        block.set_input(first_value);
        block.draw_start();
        block.follow_ramp(warm_up_, first_value, first_value, cancelled);
        return
            [this, &block, &cancelled, position = cursor(), pacer = pacer_](std::size_t i) mutable {
                const auto follow = [&](const Ramp& part, double longest) {
                    block.follow_ramp(steps_along(part, longest), part.from, part.to, cancelled);
                };
                head_for(block, i);
                position.advance(outputs_.elapsed(i), [&](const Ramp& piece) {
                    if (options_.step) {
                        follow(piece, *options_.step);
                    } else if (!cancelled) {
                        for_each_part(piece, pacer, follow);
                    }
                });
                block.set_input(position.value());
            };
    }

    void head_for(ReplicaBlock& block, std::size_t output) const {
        if (model_.has_clock()) {
            block.head_for(outputs_.clock(output));
        }
    }

    void plan_signal(SimulationPlan& plan) const {
        // Even outputs may be far too many to visit, and one stands for all.
        const std::size_t visited = outputs_.even() ? 2 : plan.points;
        for (std::size_t i = 0; i < visited; ++i) {
            const Steps steps = signal_steps(i);
            plan.step = std::max(plan.step, steps.length);
            plan.seconds += steps.count > 0 ? model_.nominal_seconds(steps) : 0;
        }
        if (outputs_.even()) {
            plan.seconds *= static_cast<double>(plan.points - 1);
        }
        if (options_.step) {
            plan.coarseness = plan.step / model_.signal_step(options_.method);
        }
    }

    void plan_trace(SimulationPlan& plan) const {
        const auto add = [&](const Steps& steps) {
            const double length =
                outputs_.even() ? std::min(steps.length, options_.interval) : steps.length;
            plan.step = std::max(plan.step, length);
            plan.seconds += model_.nominal_seconds(steps);
            return length;
        };
        TraceCursor position = cursor();
        Pacer pacer = pacer_;
        for (std::size_t i = outputs_.even() ? plan.points - 1 : 0; i < plan.points; ++i) {
            position.advance(outputs_.elapsed(i), [&](const Ramp& piece) {
                const double chosen = options_.step ? add(steps_along(piece, *options_.step)) : 0;
                for_each_part(piece, pacer, [&](const Ramp& part, double longest) {
                    if (options_.step) {
                        plan.coarseness = std::max(plan.coarseness, chosen / longest);
                    } else {
                        add(steps_along(part, longest));
                    }
                });
            });
        }
    }

    [[nodiscard]] TraceCursor cursor() const {
        return {options_.ligand.value(), outputs_.slack()};  // NOLINT(*-unchecked-optional-access)
    }

    // Up to output i, from the one before or from the start.
    [[nodiscard]] Steps signal_steps(std::size_t i) const {
        const double gap = i == 0 ? outputs_.elapsed(0) : outputs_.gap(i);
        return gap > 0 ? divide(options_.method, gap, signal_step_) : Steps{options_.method, 0, 0};
    }

    [[nodiscard]] Steps steps_along(const Ramp& ramp, double longest) const {
        return divide(options_.method, ramp.duration, longest);
    }

    // Long runs are the caller's choice. These would only look like a hang.
    void refuse_hopeless(double total_seconds, double warm_up_seconds, bool mostly_warm_up) const {
        const bool exact = options_.method == Method::gillespie;
        const double per_response = model_.reactions_per_response();
        if (exact && per_response > 1e10) {
            throw std::invalid_argument("method 'gillespie' would need " + roughly(per_response) +
                                        " reactions for each response time of this system; use " +
                                        "method 'tau_leap'");
        }
        if (warm_up_seconds > 5 && mostly_warm_up) {
            throw std::invalid_argument(
                "reaching the stationary state would take about " +
                describe_seconds(warm_up_seconds) +
                ", longer than the run itself: the timescales are too far apart");
        }
        if (total_seconds > 1e9) {
            throw std::invalid_argument("a duration of " + show(outputs_.duration()) +
                                        " would take about " + describe_seconds(total_seconds) +
                                        " to simulate" + (exact ? "; use method 'tau_leap'" : ""));
        }
    }

    const Model& model_;
    const SimulationOptions& options_;
    OutputTimes outputs_;
    double signal_step_;
    Steps warm_up_{};
    Pacer pacer_;  // as it is at the trace's start
};

}  // namespace

SimulationPlan plan_simulation(const Model& model, const SimulationOptions& options) {
    return Simulation(model, options).plan();
}

void simulate(const Model& model, const SimulationOptions& options, const std::vector<Column>& out,
              const Execution& execution) {
    const Simulation simulation(model, options);
    const std::size_t points = simulation.plan().points;
    const Ensemble ensemble(options.seed, options.replicas, execution);
    constexpr std::size_t turns = 64;
    run_in_turns(ensemble.blocks(), execution, [&](std::size_t index, Job& job) -> Turn {
        const std::shared_ptr<ReplicaBlock> block = model.make_block(ensemble.in_block(index));
        return [&job, points, block, walk = simulation.start(*block, job.cancelled()),
                recorder = Recorder(out, ensemble.in_block(index), points)]() mutable {
            const std::size_t end = std::min(points, recorder.count() + points / turns + 1);
            while (recorder.count() < end && !job.cancelled()) {
                walk(recorder.count());
                recorder.record(*block, job);
            }
            return end < points;
        };
    });
}

}  // namespace cellsense
