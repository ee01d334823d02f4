// The discrete groups of a leap, by Gillespie's method, with the smooth ones held at mid-step.
#pragma once

#include <atomic>

#include "network/kernels/arrivals.hpp"
#include "network/kernels/trapezoid.hpp"

namespace cellsense::CELLSENSE_ISA {

// The input and the time at one end of a step.
template <int K>
struct Moment {
    Real<K> input, time;

    CELLSENSE_INLINE void put(Machine<K>& machine) const {
        machine[machine.tables.drive()] = max(input, 0.0);
        machine[machine.tables.time()] = time;
    }
};

template <int K>
class Jumps {
    using R = Real<K>;
    using M = Mask<K>;

public:
    Jumps(Machine<K>& machine, const Census<K>& census)
        : net(machine.tables.leap.groups),
          gross(net.size()),
          machine_(machine),
          census_(census),
          tables_(machine.tables),
          rates_(tables_.propensities.size),
          undisturbed_(rates_.size()),
          sums_(rates_.size()),
          jumps_(tables_.species),
          impact_(tables_.species),
          leash_(tables_.species),
          scratch_(tables_.species),
          turnover_(tables_.species) {}

    // By group. For a discrete one, `net` is how often it fired. For a smooth one, these are the
    // reactions that the jumps added to those expected without them.
    Reals<K> net, gross;
    // In the first lane.
    double tries = 0;

    // The longest step that keeps the two kinds of group from disturbing each other much, given the
    // groups' present rates and a linearisation for the step h.
    CELLSENSE_NOINLINE R longest_step(const Reals<K>& net_rates, const Reals<K>& gross_rates,
                                      const Trapezoid<K>& trapezoid, const R& h) {
        find_impacts(trapezoid, h);
        Reals<K>& drift = jumps_;
        Reals<K>& smooth_turnover = scratch_;
        drift.clear();
        smooth_turnover.clear();
        turnover_.clear();
        for (const Move& move : tables_.leap.moves) {
            const Index s = move.species;
            const M& discrete = census_.discrete[move.source];
            const R flux = abs(move.amount * gross_rates[move.source]);
            drift[s] = drift[s] + where(discrete, move.amount * net_rates[move.source]);
            turnover_[s] = turnover_[s] + where(discrete, flux);
            smooth_turnover[s] = smooth_turnover[s] + where(~discrete, flux);
        }
        R pace = 0.0;
        for (Index s = 0; s < tables_.species; ++s) {
            // A catalyst that seldom changes sets no limit: its jump ends the step.
            const R catalysis = min(impact_[s] * (1 / 0.03), turnover_[s] * (1 / 0.3));
            const R both_ways = min(abs(drift[s]), smooth_turnover[s]) / (0.1 * census_.x[s] + 1.0);
            pace = max(max(catalysis, both_ways), pace);
        }
        return 1.0 / pace;
    }

    // Runs for the step h in these lanes, around the counts plus half of `change`. Returns the time
    // at which each stopped, which is earlier if a count moved too far or a trigger changed.
    CELLSENSE_NOINLINE R run(const Reals<K>& change, const Moment<K>& start, const Moment<K>& end,
                             const R& h, M lanes, Streams<K>& streams,
                             const std::atomic<bool>& cancelled) {
        Reals<K>& middle = scratch_;
        for (Index s = 0; s < tables_.species; ++s) {
            middle[s] = census_.x[s] + 0.5 * change[s];
            leash_[s] = min(0.15 / (impact_[s] * h), 30.0 + 0.2 * census_.x[s]);
        }
        jumps_.clear();
        net.clear();
        gross.clear();
        R reached = h;
        // Each end's input holds for half the step, and so keeps the signal's own distribution.
        for (int half = 0; half < 2 && any(lanes); ++half) {
            (half == 0 ? start : end).put(machine_);
            for (Index s = 0; s < tables_.species; ++s) {
                machine_[s] = max(middle[s], 0.0);
            }
            find_rates();
            undisturbed_.assign(rates_);
            if (half == 1) {
                move_registers();
                find_rates();
            }
            R left = 0.5 * h;
            const M stopped = run_half(left, lanes, Arrivals<K>(streams.fork(lanes)), cancelled);
            reached = select(stopped, (half == 0 ? 0.5 * h : h) - left, reached);
            lanes = lanes & ~stopped;
        }
        return reached;
    }

private:
    // By rare species: the share of a smooth one that one more molecule of it moves in a second.
    void find_impacts(const Trapezoid<K>& trapezoid, const R& h) {
        Reals<K>& tightness = gross;
        tightness.clear();
        for (const Move& move : tables_.leap.moves) {
            tightness[move.source] =
                max(abs(move.amount / (census_.x[move.species] + 1.0)), tightness[move.source]);
        }
        impact_.clear();
        const R per_half_step = where(h > 0.0, 2.0 / h);
        for (Index i = 0; i < tables_.leap.slopes.size; ++i) {
            const Slope& slope = tables_.leap.slopes[i];
            const R impact = abs(trapezoid.slope(i)) * per_half_step * tightness[slope.group];
            impact_[slope.species] =
                max(where(census_.rare[slope.species], impact), impact_[slope.species]);
        }
    }

    // Returns the lanes that have moved too far.
    CELLSENSE_INLINE M move_registers() {
        M strayed = 0;
        for (Index s = 0; s < tables_.species; ++s) {
            machine_[s] = max(scratch_[s] + jumps_[s], 0.0);
            strayed = strayed | (abs(jumps_[s]) > leash_[s]);
        }
        return strayed;
    }

    // Returns the lanes in which a law is negative or no number, which the next step will refuse.
    CELLSENSE_NOINLINE M find_rates() {
        machine_.run(tables_.rate_code);
        R total = 0.0;
        M sound = every_lane;
        for (Index j = 0; j < rates_.size(); ++j) {
            const R rate = machine_.rate(tables_.propensities[j]);
            sound = sound & (rate >= 0.0);
            rates_[j] = max(rate, 0.0);
            total = total + where(census_.discrete[tables_.leap.members[j].group], rates_[j]);
            sums_[j] = total;
        }
        return ~sound;
    }

    M run_half(R& left, M running, Arrivals<K> arrivals, const std::atomic<bool>& cancelled) {
        M stopped = 0;
        for (int count = 1; any(running) && !cancelled; ++count, ++tries) {
            const R total = sums_[sums_.size() - 1];
            const R wait = where(running, min(arrivals.wait() / total, left));
            running = running & (wait < left);
            left = left - wait;
            const R pick = select(running, arrivals.share() * total, total);
            arrivals.next();
            M earlier = 0;
            for (Index j = 0; j < rates_.size(); ++j) {
                const auto [g, sign] = tables_.leap.members[j];
                const R added = where(~census_.discrete[g], (rates_[j] - undisturbed_[j]) * wait);
                const M reached = pick < sums_[j];
                net[g] = net[g] + sign * select(reached & ~earlier, R(1.0), added);
                gross[g] = gross[g] + added;
                earlier = reached;
            }
            if (!any(running)) {
                break;
            }
            machine_.fire(pick, sums_.data(), jumps_.data());
            M halt = move_registers();
            halt = halt | find_rates();
            if (machine_.watching) {
                halt = halt | machine_.triggers_changed();
            }
            // A step must end now and then, to be counted and sorted anew.
            halt = count < 16000 ? halt & running : running;
            stopped = stopped | halt;
            running = running & ~halt;
        }
        return stopped;
    }

    Machine<K>& machine_;
    const Census<K>& census_;
    const NetworkTables& tables_;
    Reals<K> rates_, undisturbed_, sums_;                   // by channel
    Reals<K> jumps_, impact_, leash_, scratch_, turnover_;  // by species
};

}  // namespace cellsense::CELLSENSE_ISA
