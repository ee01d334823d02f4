// Exact simulation by uniformisation, for a network whose total propensity hardly moves from one
// reaction to the next. It needs no logarithm, and only one pass over the channels.
//
// In each round, candidates arrive at a rate a little above the total, so their number is one
// Poisson draw. A lane whose total outgrows that bound ends its round there, and allows more
// headroom. One that needs too much gives up, and leaves the rest to the direct method.
#pragma once

#include <atomic>

#include "network/kernels/shortcut.hpp"
#include "simd/random.hpp"

namespace cellsense::CELLSENSE_ISA {

template <int K>
class Uniformised {
    using R = Real<K>;
    using M = Mask<K>;

public:
    Uniformised(Machine<K>& machine, double alarm)
        : machine_(machine), shortcut_(machine), alarm_(alarm) {}

    // Returns how much of the duration is left in each lane. A lane also gives up at a total
    // beyond the alarm, or at an unsound law.
    CELLSENSE_NOINLINE R advance(double duration, Random<K>& random,
                                 const std::atomic<bool>& cancelled) {
        Streams<K> streams = random.streams.fork(every_lane);
        left_ = duration;
        span_ = first_ = last_ = 0.0;
        bound_ = unbounded;
        headroom_ = min(headroom_, 0.5 * most_headroom);
        turn_ = next_end_ = 0;
        while (next_end_ < never && !cancelled) {
            constexpr int batch = NetworkShortcut<K>::batch;
            const int size =
                next_end_ - turn_ < batch ? static_cast<int>(next_end_ - turn_) : batch;
            if (size > 4 && shortcut_.apply(size, bound_, streams)) {
                turn_ += size;
            } else {
                take_turns(size > 0 ? size : 1, streams, random);
            }
        }
        return left_;
    }

private:
    static constexpr double most_candidates = 4096, least_headroom = 0.002, most_headroom = 0.5;

    CELLSENSE_NOINLINE void take_turns(int count, Streams<K>& streams, Random<K>& random) {
        for (; count > 0; --count, ++turn_) {
            machine_.run(machine_.tables.rate_code);
            R total;
            Bits<K> rank = machine_.find_rank(uniform(streams.bits()) * bound_, total);
            machine_.note_guards(every_lane);
            const M fits = machine_.sound_lanes() & (total <= bound_);
            if (turn_ == next_end_ || any(~fits & (bound_ < never))) {
                total_ = select(machine_.sound_lanes() & (total < never), total, R(never));
                rank = rank & ~end_rounds(random);
            }
            machine_.fire(rank, machine_.registers());
        }
    }

    // Returns the lanes whose round ends at this turn. Their next begins at the next turn.
    CELLSENSE_NOINLINE M end_rounds(Random<K>& random) {
        const M outgrown = total_ > bound_;
        const M ended = outgrown | (last_ <= turn_);
        if (turn_ > 0 && any(outgrown)) {
            const R share = random.arrival(turn_ - first_, last_ - first_, outgrown);
            span_ = select(outgrown, span_ * share, span_);
        }
        const R needed = max(1.5 * headroom_, total_ / bound_ - 1.0);
        headroom_ = select(ended, select(outgrown, needed, max(0.97 * headroom_, least_headroom)),
                           headroom_);
        left_ = left_ - where(ended, span_);

        const M goes_on = ended & (left_ > 0.0) & (headroom_ <= most_headroom) & (total_ <= alarm_);
        const R bound = total_ * (1.0 + headroom_);
        span_ = select(ended, min(most_candidates / bound, left_), span_);
        const R candidates = random.poisson(where(goes_on, bound * span_), goes_on);
        first_ = select(ended, R(turn_ + 1), first_);
        last_ = select(ended, select(goes_on, first_ + candidates, R(never)), last_);
        bound_ = select(ended, select(goes_on, bound, R(never)), bound_);
        double latest = 0;
        extremes(last_, next_end_, latest);
        return ended;
    }

    Machine<K>& machine_;
    NetworkShortcut<K> shortcut_;
    double alarm_;
    // A round covers `span_` of the time `left_`, with a candidate at each turn from `first_` up to
    // `last_`. A lane that is done has no bound, so its picks fire nothing.
    R left_ = 0.0, span_ = 0.0, first_ = 0.0, last_ = 0.0, bound_ = 0.0, total_ = 0.0;
    R headroom_ = 0.04;
    double turn_ = 0, next_end_ = 0;
};

}  // namespace cellsense::CELLSENSE_ISA
