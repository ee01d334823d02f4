// The registers of one block, and what both simulators do with them.
#pragma once

#include "network/kernels/interpreter.hpp"
#include "network/simulation/referee.hpp"

namespace cellsense::CELLSENSE_ISA {

template <class Value>
CELLSENSE_INLINE Value rate_of(const Propensity& p, const Value& a, const Value& b) {
    return p.k * a * (b - p.less);
}

template <int K>
class Machine {
    using R = Real<K>;
    using M = Mask<K>;

public:
    explicit Machine(const BlockSetup& setup)
        : tables(*setup.tables),
          referee(*setup.referee),
          registers_(tables.registers),
          crawl_(1e-10 * setup.duration) {
        for (const Constant& constant : tables.constants) {
            registers_[constant.target] = constant.value;
        }
    }

    const NetworkTables& tables;
    const Referee& referee;
    // Events wait for the end of a warm-up.
    bool watching = false;

    CELLSENSE_INLINE R& operator[](Index i) { return registers_[i]; }
    CELLSENSE_INLINE R* registers() { return registers_.data(); }

    Lane lane(std::size_t lane) {
        return {reinterpret_cast<double*>(registers()) + lane, R::lanes};
    }

    CELLSENSE_INLINE void run(const Code& code) {
        if (code.size > 0) {
            interpret(code, registers());
        }
    }

    // These six come after the rate code.
    CELLSENSE_INLINE R rate(const Propensity& p) { return rate(p, registers(), tables.one); }

    // Writes the running sums of the propensities, and returns the last.
    CELLSENSE_INLINE R add_up_rates(R* sums) {
        const R* values = registers();
        const Index one = tables.one;
        R total = 0.0;
        for (const Propensity& propensity : tables.propensities) {
            total = total + rate(propensity, values, one);
            *sums++ = total;
        }
        return total;
    }

    // The rank of the first channel whose running sum is beyond `pick`, without keeping the sums.
    CELLSENSE_INLINE Bits<K> find_rank(const R& pick, R& total) {
        const R* values = registers();
        const Index one = tables.one;
        Bits<K> rank = 0;
        total = 0.0;
        for (const Propensity& propensity : tables.propensities) {
            total = total + rate(propensity, values, one);
            rank = raise_if_less(rank, pick, total);
        }
        return rank;
    }

    // Those in which no propensity is negative.
    CELLSENSE_INLINE M sound_lanes() {
        M sound = every_lane;
        for (const Index channel : tables.checked) {
            sound = sound & (rate(tables.propensities[channel]) >= 0.0);
        }
        return sound;
    }

    CELLSENSE_INLINE void note_guards(const M& lanes) {
        for (const Guard& guard : tables.guards) {
            if (any(lanes & (registers_[guard.held] > 0.0))) {
                referee.note_guard(guard.channel);
            }
        }
    }

    // Refuses a propensity that is negative or no number, and tells of a law that was held back.
    CELLSENSE_INLINE void check_rates(const R& total, const M& lanes = every_lane) {
        if (const M unsound = lanes & ~(sound_lanes() & (total <= unbounded)); any(unsound)) {
            tell(unsound, &Referee::refuse_rates);
        }
        note_guards(lanes);
    }

    // Fires the first channel whose running sum of propensities is beyond `pick`, if there is one.
    CELLSENSE_INLINE void fire(const R& pick, const R* sums, R* counts) const {
        Bits<K> rank = 0;
        for (const R* end = sums + tables.propensities.size; sums != end; ++sums) {
            rank = raise_if_less(rank, pick, *sums);
        }
        fire(rank, counts);
    }

    CELLSENSE_INLINE void fire(const Bits<K>& rank, R* counts) const {
        if (tables.switches.size == 0) {
            scatter(rank, counts);
            return;
        }
        const Bits<K> place = rank + rank;
        for (const Switch& row : tables.switches) {
            const R twice = R::from_bits((Bits<K>(row.signs) << place) & R(-2.0).bits());
            counts[row.species] = counts[row.species] + row.half_amount * twice;
        }
    }

    // The lanes in which a trigger is not what it was.
    M triggers_changed() {
        run(tables.trigger_code);
        M changed = 0;
        for (Index e = 0; e < tables.triggers.size; ++e) {
            changed = changed | ((registers_[tables.triggers[e]] == 0.0) ^
                                 (registers_[tables.was_true(e)] == 0.0));
        }
        return changed;
    }

    // Returns the lanes in which an event happened.
    CELLSENSE_NOINLINE M settle_events(const M& lanes) {
        if (!watching || !any(lanes & triggers_changed())) {
            return 0;
        }
        M risen = 0;
        for (Index e = 0; e < tables.triggers.size; ++e) {
            const M now_true = ~(registers_[tables.triggers[e]] == 0.0);
            R& was_true = registers_[tables.was_true(e)];
            was_true = where(now_true | ~lanes, was_true);
            risen = risen | (lanes & now_true & (was_true == 0.0));
        }
        tell(risen, &Referee::fire_events);
        return risen;
    }

    [[nodiscard]] bool timed() const {
        return tables.laws_use_time || (watching && tables.events_use_time);
    }

    // Halves `length` until no trigger can change within it and the laws are smooth_enough(length),
    // or until it reaches the very next time. Leaves the window's bounds in their registers.
    template <class SmoothEnough>
    R window(const R& now, R length, const R& end, const SmoothEnough& smooth_enough) {
        const R shortest = abs(now) * 0x1.01p-53 + 1e-30;
        const R wanted = length;
        registers_[tables.time()] = now;
        for (;;) {
            registers_[tables.high(tables.time())] = min(now + length, end);
            run(tables.window_code);
            M fits = smooth_enough(length);
            if (watching) {
                fits = fits & (registers_[tables.unsettled] == 0.0);
            }
            const M too_long = ~fits & (length > shortest);
            if (!any(too_long)) {
                const M crawls = (length < wanted) | (~fits & (length > 0.0));
                stalls_ = where(length < crawl_, stalls_ + where(crawls, R(1.0)));
                tell(stalls_ > 5000.0, &Referee::refuse_stall);
                return length;
            }
            length = select(too_long, max(0.5 * length, shortest), length);
        }
    }

    CELLSENSE_NOINLINE void tell(const M& lanes, void (Referee::*method)(Lane) const) {
        if (any(lanes)) {
            for_each_lane(lanes, [&](std::size_t i) { (referee.*method)(lane(i)); });
        }
    }

private:
    // Most channels have one factor, and the branch is foreseen. It changes no bit.
    CELLSENSE_INLINE static R rate(const Propensity& p, const R* values, Index one) {
        return p.b == one ? p.k * values[p.a] : rate_of(p, values[p.a], values[p.b]);
    }

    CELLSENSE_INLINE void scatter(const Bits<K>& rank, R* counts) const {
        std::int64_t ranks[R::lanes];
        std::memcpy(ranks, rank.r, sizeof(ranks));
        const std::int64_t widest = tables.widest;
        for (const Increment *first = tables.increments.begin(), *end = first + widest;
             first != end; ++first) {
            CELLSENSE_UNROLL
            for (std::size_t lane = 0; lane < R::lanes; ++lane) {
                const Increment& increment = first[ranks[lane] * widest];
                reinterpret_cast<double*>(counts + increment.species)[lane] += increment.amount;
            }
        }
    }

    Reals<K> registers_;
    // How many windows in a row had to be cut shorter than `crawl_`.
    R stalls_ = 0.0;
    double crawl_;
};

}  // namespace cellsense::CELLSENSE_ISA
