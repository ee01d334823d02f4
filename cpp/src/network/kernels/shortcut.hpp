// Applies a batch of candidates of a small mass-action network in single precision, on twice the
// lanes. It gives up if rounding could have changed a decision, so it has the result of double
// precision or none.
#pragma once

#include "network/kernels/machine.hpp"
#include "simd/singles.hpp"
#include "simd/streams.hpp"

namespace cellsense::CELLSENSE_ISA {

template <int K>
class NetworkShortcut {
    using R = Real<K>;

public:
    static constexpr int batch = 48;

#ifdef CELLSENSE_VECTOR_TYPES
    explicit NetworkShortcut(Machine<K>& machine)
        : machine_(machine),
          tables_(machine.tables),
          values_(tables_.fits_singles ? tables_.registers : 0),
          rates_(tables_.fits_singles ? 2 * tables_.propensities.size : 0),
          amounts_(tables_.switches.size) {
        for (Index j = 0; j < rates_.size(); j += 2) {
            rates_[j] = static_cast<float>(tables_.propensities[j / 2].k);
            rates_[j + 1] = static_cast<float>(tables_.propensities[j / 2].less);
        }
        for (Index i = 0; i < amounts_.size(); ++i) {
            amounts_[i] = static_cast<float>(tables_.switches[i].half_amount);
        }
    }

    // If a lane is in doubt, or comes near its bound, this returns false and changes nothing.
    CELLSENSE_NOINLINE bool apply(int size, const R& bound, Streams<K>& streams) {
        if (!tables_.fits_singles || any(bound < 1e-10) || !load()) {
            return false;
        }
        Streams<K> ahead = streams;
        Bits<K> words[batch];
        for (int i = 0; i < K; ++i) {
            ahead.generate(i, size,
                           [&](int t, const Bits<1>& bits) { set_part(words[t], i, bits); });
        }
        if (any((bound < never) & walk(words, size, min(bound, 1e30)))) {
            return false;
        }
        for (Index s = 0; s < tables_.species; ++s) {
            Signed counts[N];
            for (int i = 0; i < N; ++i) {
                counts[i] = __builtin_convertvector(value(s)[i], Signed);
            }
            machine_[s] = select(bound < never, singles::widened<K>(counts), machine_[s]);
        }
        streams = ahead;  // NOLINT(*-use-std-move): moving lanes is copying them
        return true;
    }

private:
    using Float = singles::Float;
    using Signed = singles::Signed;
    using Unsigned = singles::Unsigned;
    static constexpr int N = singles::registers<K>;

    struct Floats {
        explicit Floats(int /*zero*/ = 0) {}
        Float at[N] = {};
    };

    CELLSENSE_INLINE Float* value(Index i) { return values_[i].at; }

    // Returns whether the counts are small enough to stay exact, and no product can overflow.
    bool load() {
        Mask<K> small = every_lane;
        for (Index v = 0; v <= tables_.drive() + 1; ++v) {
            const Index source = v <= tables_.drive() ? v : tables_.one;
            small = small & (abs(machine_[source]) < 0x1p23);
            for (int i = 0; i < N; ++i) {
                value(source)[i] = singles::rounded(machine_[source], i);
            }
        }
        return !any(~small);
    }

    // Returns the lanes that are in doubt.
    CELLSENSE_INLINE Mask<K> walk(const Bits<K>* words, int size, const R& bound) {
        using native::cast, singles::least;
        // As a share of the bound: each sum has one rounding, and the rest have 10 between them.
        const float slack = static_cast<float>(tables_.propensities.size + 10) * 0x1p-24F;
        Float top[N];
        Signed least_room[N];
        Unsigned least_distance[N];  // as unsigned, the bits of a negative float are large
        for (int i = 0; i < N; ++i) {
            top[i] = singles::rounded(bound, i);
            least_room[i] = cast<Signed>(top[i]);
            least_distance[i] = ~Unsigned{};
        }
        for (int t = 0; t < size; ++t) {
            // With the slack added, a negative distance is sure, and so is one above twice that.
            Float pick[N];
            Float distance[N];
            Signed rank[N] = {};
            for (int i = 0; i < N; ++i) {
                const auto leading = cast<Unsigned>(singles::high_halves(words[t], i)) >> 1;
                distance[i] = pick[i] =
                    (singles::to_float(cast<Signed>(leading)) * 0x1p-31F + slack) * top[i];
            }
            const float* rate = rates_.data();
            for (const Propensity& p : tables_.propensities) {
                for (int i = 0; i < N; ++i) {
                    const Float first = rate[0] * value(p.a)[i];
                    distance[i] -= p.b == tables_.one ? first : first * (value(p.b)[i] - rate[1]);
                    rank[i] -= cast<Signed>(distance[i]) >> 31;
                    least_distance[i] = least(least_distance[i], cast<Unsigned>(distance[i]));
                }
                rate += 2;
            }
            for (int i = 0; i < N; ++i) {
                least_room[i] = least(least_room[i], cast<Signed>(top[i] - pick[i] + distance[i]));
            }
            fire(rank);
        }
        Signed doubtful[N];
        for (int i = 0; i < N; ++i) {
            const Float margin = 2 * slack * top[i];
            doubtful[i] = (least_distance[i] < cast<Unsigned>(margin)) |
                          (least_room[i] < cast<Signed>(margin));
        }
        return singles::widened<K>(doubtful) > 0.0;
    }

    // The numbers 2 and -2 have the same leading bits in either precision.
    CELLSENSE_INLINE void fire(const Signed (&rank)[N]) {
        using native::cast;
        const float* amount = amounts_.data();
        for (const Switch& row : tables_.switches) {
            const Unsigned signs = Unsigned{} + static_cast<std::uint32_t>(row.signs >> 32U);
            for (int i = 0; i < N; ++i) {
                const Unsigned twice = (signs << cast<Unsigned>(rank[i] + rank[i])) & 0xc0000000U;
                value(row.species)[i] += *amount * cast<Float>(twice);
            }
            ++amount;
        }
    }

    Machine<K>& machine_;
    const NetworkTables& tables_;
    Array<Floats> values_;
    Array<float> rates_, amounts_;
#else
    explicit NetworkShortcut(Machine<K>& /*machine*/) {}
    bool apply(int /*size*/, const R& /*bound*/, Streams<K>& /*streams*/) { return false; }
#endif
};

}  // namespace cellsense::CELLSENSE_ISA
