// Gillespie's method at a constant input: the direct route, and the choice among the others. It is
// the right one when there are few reactions between outputs, or when no approximation will do.
//
// Laws in time are followed exactly, by thinning: candidates arrive at a rate that bounds the total
// propensity over a window, and those beyond the true total fire nothing.
#pragma once

#include "network/kernels/logbook.hpp"
#include "network/kernels/sparse.hpp"
#include "network/kernels/uniformised.hpp"

namespace cellsense::CELLSENSE_ISA {

template <int K>
class NetworkGillespie {
    using R = Real<K>;
    using M = Mask<K>;

public:
    NetworkGillespie(Machine<K>& machine, const BlockSetup& setup, std::size_t replicas)
        : machine_(machine),
          tables_(machine.tables),
          replicas_(replicas),
          sums_(tables_.propensities.size),
          alarm_(setup.alarm),
          shortest_uniformised_(setup.shortest_uniformised),
          uniformised_(machine, setup.alarm),
          logbook_(machine, setup.undisturbed),
          sparse_(tables_, machine.referee) {}

    CELLSENSE_NOINLINE void advance(double from, double to, Random<K>& random,
                                    const std::atomic<bool>& cancelled) {
        Streams<K>& streams = random.streams;
        machine_[tables_.time()] = from;
        machine_.settle_events(every_lane);
        if (!machine_.timed()) {
            const R left = to - from > shortest_uniformised_ && !watching_counts()
                               ? uniformised_.advance(to - from, random, cancelled)
                               : R(to - from);
            run_until(to, left, streams.fork(every_lane), cancelled);
        } else if (tables_.laws_use_time || watching_counts()) {
            thin(from, to, Arrivals<K>(streams.fork(every_lane)), cancelled);
        } else {
            run_between_events(from, to, streams, cancelled);
        }
    }

    // For a run that nothing disturbs: leaves in the registers the counts at the next output.
    CELLSENSE_NOINLINE void advance_to_output(std::size_t output, double from, Streams<K>& streams,
                                              const std::atomic<bool>& cancelled) {
        if (logbook_.ends_before(output)) {
            ahead_ = {Arrivals<K>(streams.fork(every_lane)), logbook_.open(output, from)};
        }
        logbook_.read(output, [&] { run(ahead_, nullptr, cancelled); });
    }

private:
    // A lane that has finished has no end to its time `left`.
    struct Progress {
        Arrivals<K> arrivals;
        R left;
        M finished = 0;

        // All ones is a NaN, which fires nothing.
        [[nodiscard]] CELLSENSE_INLINE R pick(const R& total) const {
            return R::from_bits(arrivals.share().bits() | finished) * total;
        }
    };

    [[nodiscard]] bool watching_counts() const {
        return machine_.watching && tables_.events_use_counts;
    }

    CELLSENSE_NOINLINE void run_until(const R& end, const R& left, Streams<K> streams,
                                      const std::atomic<bool>& cancelled) {
        if (tables_.sparse.leaves == 0) {
            Progress progress{Arrivals<K>(streams), left};
            run(progress, &end, cancelled);
            return;
        }
        std::uint64_t seeds[3][R::lanes];
        for (auto& words : seeds) {
            std::memcpy(words, streams.bits().r, sizeof(words));
        }
        for (std::size_t i = 0; i < replicas_; ++i) {
            const Streams<1> own(Bits<1>{seeds[0][i]}, Bits<1>{seeds[1][i]}, Bits<1>{seeds[2][i]});
            sparse_.advance(machine_.lane(i), in_lane(left, i), in_lane(end, i), own, alarm_,
                            cancelled);
        }
        // Spare lanes repeat the last replica.
        for (std::size_t i = replicas_; i < R::lanes; ++i) {
            for (Index s = 0; s < tables_.species; ++s) {
                machine_.lane(i)[s] = machine_.lane(replicas_ - 1)[s];
            }
        }
    }

    // Until `end`, or if that is null until the logbook has its output.
    CELLSENSE_NOINLINE void run(Progress& progress, const R* end,
                                const std::atomic<bool>& cancelled) {
        const auto now = [&] {
            const R deadline = end != nullptr ? *end : logbook_.deadline();
            return deadline - where(progress.left < never, progress.left);
        };
        for (bool over = false; !over && !cancelled; progress.arrivals.next()) {
            if (K == 1 && tables_.mass_action && !watching_counts()) {
                hurry(progress);
            }
            const R total = sum_rates(now);
            progress.left = progress.left - progress.arrivals.wait() / total;
            // A branch, so that the reaction need not wait for the division.
            if (any(progress.left <= 0.0)) {
                if (end == nullptr) {
                    over = logbook_.pass(progress.left);
                } else {
                    progress.left = select(progress.left <= 0.0, R(never), progress.left);
                    if (!any(progress.left < never)) {
                        return;
                    }
                }
                progress.finished = ~(progress.left < never);
            }
            machine_.fire(progress.pick(total), sums_.data(), machine_.registers());
            if (watching_counts()) {
                machine_[tables_.time()] = now();
                machine_.settle_events(~progress.finished);
            }
        }
    }

    // The same for mass action, up to the first reaction that needs any care. It makes no call, so
    // the values of a narrow block stay in the processor's registers.
    CELLSENSE_NOINLINE void hurry(Progress& progress) {
        Progress own = progress;
        const R alarm = alarm_;
        R* sums = sums_.data();
        R* counts = machine_.registers();
        for (int turn = 0; turn < 1000; ++turn, own.arrivals.next()) {
            const R total = machine_.add_up_rates(sums);
            const R left = own.left - own.arrivals.wait() / total;
            if (any((left <= 0.0) | ~(total <= alarm))) {
                break;
            }
            own.left = left;
            machine_.fire(own.pick(total), sums, counts);
        }
        progress = own;  // NOLINT(*-use-std-move): moving lanes is copying them
    }

    // The time is worked out only if there is something to tell.
    template <class Now>
    CELLSENSE_INLINE R sum_rates(const Now& now) {
        machine_.run(tables_.rate_code);
        const R total = machine_.add_up_rates(sums_.data());
        if (any(~(machine_.sound_lanes() & (total <= alarm_)))) {
            machine_[tables_.time()] = now();
            inspect(sums_[sums_.size() - 1]);
        }
        machine_.note_guards(every_lane);
        return total;
    }

    CELLSENSE_NOINLINE void inspect(const R& total) {
        machine_.tell(~machine_.sound_lanes(), &Referee::refuse_rates);
        for_each_lane(~(total <= alarm_), [&](std::size_t lane) {
            const double raised =
                machine_.referee.inspect(machine_.lane(lane), in_lane(total, lane));
            alarm_ = raised > alarm_ ? raised : alarm_;
        });
    }

    // Covers the time in windows that are `fine`, and calls cross(now, end, running) for each,
    // which returns how far it came.
    template <class Fine, class Cross>
    void walk(double from, double to, const Fine& fine, const Cross& cross,
              const std::atomic<bool>& cancelled) {
        R now = from;
        R length = to - from;
        for (M running = now < to; any(running) && !cancelled; running = now < to) {
            const R left = to - now;
            length = machine_.window(now, min(2.0 * length, left), to, fine);
            now = cross(now, select(length < left, min(now + length, to), R(to)), running);
            machine_[tables_.time()] = now;
            machine_.settle_events(running);
        }
    }

    // Only the time can set off an event, and the laws stand still between events.
    CELLSENSE_NOINLINE void run_between_events(double from, double to, Streams<K>& streams,
                                               const std::atomic<bool>& cancelled) {
        const auto any_length = [](const R& /*length*/) { return M(every_lane); };
        const auto cross = [&](const R& now, const R& end, const M& running) {
            run_until(end, end - now, streams.fork(running), cancelled);
            return end;
        };
        walk(from, to, any_length, cross, cancelled);
    }

    CELLSENSE_NOINLINE void thin(double from, double to, Arrivals<K> arrivals,
                                 const std::atomic<bool>& cancelled) {
        const auto wastes_little = [&](const R& length) {
            const R& most = machine_[tables_.most];
            const R& least = machine_[tables_.least];
            return (most <= unbounded) & ((most <= 2.0 * least) | ((most - least) * length <= 2.0));
        };
        const auto time = [&] { return machine_[tables_.time()]; };
        const auto cross = [&](const R& now, const R& end, const M& running) {
            arrivals.next();
            const R bound = min(max(machine_[tables_.most], 0.0), unbounded);
            const R wait = arrivals.wait() / bound;
            const M candidate = running & (wait < end - now);
            R reached = select(candidate, min(now + wait, end), end);
            machine_[tables_.time()] = reached;
            const R total = sum_rates(time);
            machine_.fire(select(candidate, arrivals.share() * bound, total), sums_.data(),
                          machine_.registers());
            return reached;
        };
        sum_rates(time);
        walk(from, to, wastes_little, cross, cancelled);
    }

    Machine<K>& machine_;
    const NetworkTables& tables_;
    std::size_t replicas_;
    Reals<K> sums_;
    double alarm_, shortest_uniformised_;
    Uniformised<K> uniformised_;
    Logbook<K> logbook_;
    Progress ahead_{Arrivals<K>({Bits<K>(0), Bits<K>(0), Bits<K>(0)}), 0.0};
    SparseGillespie sparse_;
};

}  // namespace cellsense::CELLSENSE_ISA
