// The inner loop of uniformisation: turns candidates into reactions, with no branch.
//
// A candidate is uniform between 0 and the bound, and the reactions fill that range from both ends:
//
//   0 | bind | activate |    nothing    | deactivate | unbind | bound
//
// A reverse reaction shares the slot of the forward one that changes the counts in the same way.
#pragma once

#include "kernels/counts.hpp"
#include "kernels/streams.hpp"

namespace cellsense::CELLSENSE_ISA {

template <int K>
struct Propensities {
    Real<K> bind, unbind, activate, deactivate;

    // Without reverse reactions a few operations fall away, and no bit changes.
    template <bool Reversible = true>
    CELLSENSE_INLINE static Propensities of(const Rates& rates, const Real<K>& binding,
                                            const Counts<K>& on, const Counts<K>& off) {
        const Real<K> activation = Reversible ? activation_rate(rates, on.RL) : rates.kf * on.RL;
        const Real<K> deactivation = Reversible ? deactivation_rate(rates, on.RL) : rates.kr;
        return {binding * off.RL, rates.k2 * on.RL, activation * off.x_active,
                deactivation * on.x_active};
    }

    CELLSENSE_INLINE static Propensities of(const Network& network, const Real<K>& binding,
                                            const Counts<K>& on) {
        return of(network.rates, binding, on, {network.R_T - on.RL, network.X_T - on.x_active});
    }

    [[nodiscard]] CELLSENSE_INLINE Real<K> total() const {
        return (bind + activate) + (unbind + deactivate);
    }
};

template <int K>
class CandidateRun {
    using R = Real<K>;
    using M = Mask<K>;

public:
    CandidateRun(const Network& network, const R& binding, const R& bound, const R& candidates)
        : network_(network), binding_(binding), bound_(bound), usable_(candidates) {}

    // Applies each lane's candidates, up to the one that takes its propensity over the bound.
    CELLSENSE_NOINLINE void spend(Counts<K>& counts, Streams<K> streams) {
        const bool reversible = network_.rates.kf_rev != 0 || network_.rates.kr_rev != 0;
        double fewest = 0;
        double most = 0;
        extremes(usable_, fewest, most);
        State state{(counts.RL + integer_shift).bits(), (counts.x_active + integer_shift).bits()};
        for (int first = 0; first < most; first += batch) {
            const int size = most - first < batch ? static_cast<int>(most) - first : batch;
            draw(streams, first, size, first + size > fewest);
            // A bound is rarely outgrown, so a batch is first applied as if it were not.
            State trial = state;
            const M failed = reversible ? apply<true>(trial, size) : apply<false>(trial, size);
            if (any(failed & ~outgrown_)) {
                apply_with_care(state, first, size);
                extremes(usable_, fewest, most);
            } else {
                state = trial;
            }
        }
        counts = {R::from_bits(state.RL) - integer_shift, R::from_bits(state.x) - integer_shift};
    }

    [[nodiscard]] const M& outgrown() const { return outgrown_; }
    [[nodiscard]] const R& spent() const { return usable_; }

private:
    static constexpr int batch = 64;

    // Counts plus integer_shift. Their low bits are the counts, and a comparison's mask is -1.
    struct State {
        Bits<K> RL, x;
    };

    struct Slots {
        Real<1> bind, activate, deactivate, unbind;  // the inner edge of each

        [[nodiscard]] CELLSENSE_INLINE Mask<1> overlap() const { return deactivate < activate; }

        CELLSENSE_INLINE void react(const Real<1>& u, Bits<1>& RL, Bits<1>& x) const {
            const Bits<1> change = (u > unbind) - (u < bind);
            RL = RL + change;
            x = (x - change) + ((u > deactivate) - (u < activate));
        }
    };

    template <bool Reversible>
    [[nodiscard]] CELLSENSE_INLINE Slots slots(int i, const Bits<1>& RL, const Bits<1>& x) const {
        const Counts<1> shifted{Real<1>::from_bits(RL), Real<1>::from_bits(x)};
        const Counts<1> on{shifted.RL - integer_shift, shifted.x_active - integer_shift};
        const Counts<1> off{(network_.R_T + integer_shift) - shifted.RL,
                            (network_.X_T + integer_shift) - shifted.x_active};
        const auto a = Propensities<1>::of<Reversible>(network_.rates, part(binding_, i), on, off);
        const Real<1> unbind = part(bound_, i) - a.unbind;
        return {a.bind, a.bind + a.activate, unbind - a.deactivate, unbind};
    }

    // A lane that has no candidate left gets all ones: a NaN, which falls into no slot.
    void draw(Streams<K>& streams, int first, int size, bool some_idle) {
        for (int i = 0; i < K; ++i) {
            const Real<1> bound = part(bound_, i);
            if (!some_idle) {
                streams.generate(i, size, [&](int t, const Bits<1>& bits) {
                    drawn_[t][i] = uniform(bits) * bound;
                });
                continue;
            }
            Real<1> left = part(usable_, i) - static_cast<double>(first);
            streams.generate(i, size, [&](int t, const Bits<1>& bits) {
                drawn_[t][i] = Real<1>::from_bits((uniform(bits) * bound).bits() | (left <= 0.0));
                left = left - 1.0;
            });
        }
    }

    // Returns the lanes in which some state, the last one too, was over the bound.
    template <bool Reversible>
    CELLSENSE_NOINLINE M apply(State& state, int size) const {
        Bits<1> RL[K];
        Bits<1> x[K];
        Mask<1> failed[K];
        for (int i = 0; i < K; ++i) {
            RL[i] = part(state.RL, i);
            x[i] = part(state.x, i);
            failed[i] = 0;
        }
        for (int t = 0; t < size; ++t) {
            CELLSENSE_UNROLL
            for (int i = 0; i < K; ++i) {
                const Slots s = slots<Reversible>(i, RL[i], x[i]);
                failed[i] = failed[i] | s.overlap();
                s.react(drawn_[t][i], RL[i], x[i]);
            }
        }
        M result;
        for (int i = 0; i < K; ++i) {
            set_part(state.RL, i, RL[i]);
            set_part(state.x, i, x[i]);
            set_part(result, i, failed[i] | slots<Reversible>(i, RL[i], x[i]).overlap());
        }
        return result;
    }

    // The same, but a lane stops at the first state that is over the bound.
    CELLSENSE_NOINLINE void apply_with_care(State& state, int first, int size) {
        for (int i = 0; i < K; ++i) {
            Bits<1> RL = part(state.RL, i);
            Bits<1> x = part(state.x, i);
            Real<1> usable = part(usable_, i);
            for (int t = 0; t <= size; ++t) {
                const Slots s = slots<true>(i, RL, x);
                usable = select(s.overlap(), min(usable, static_cast<double>(first + t)), usable);
                set_part(outgrown_, i, s.overlap());
                if (t < size) {
                    s.react(Real<1>::from_bits(drawn_[t][i].bits() | s.overlap()), RL, x);
                }
            }
            set_part(state.RL, i, RL);
            set_part(state.x, i, x);
            set_part(usable_, i, usable);
        }
    }

    Network network_;
    R binding_, bound_, usable_;
    M outgrown_ = 0;
    Real<1> drawn_[batch][K];
};

}  // namespace cellsense::CELLSENSE_ISA
