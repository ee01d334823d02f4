// The inner loop of uniformisation: turns candidates into reactions, with no branch.
//
// A candidate is uniform between 0 and the bound, and the reactions fill that range from both ends:
//
//   0 | bind | activate |    nothing    | deactivate | unbind | bound
//
// Its first 32 bits are half a random word, and its last 20 are drawn once for a batch. That two of
// a batch both need those is less likely than that 52 bits are too few.
#pragma once

#include "push_pull/kernels/shortcut.hpp"

namespace cellsense::CELLSENSE_ISA {

template <int K>
class CandidateRun {
    using R = Real<K>;
    using M = Mask<K>;

public:
    // NOLINTNEXTLINE(*-pass-by-value): moving lanes is copying them
    CandidateRun(const Molecules& molecules, const R& binding, const R& bound, const R& candidates)
        : molecules_(molecules), binding_(binding), bound_(bound), usable_(candidates) {}

    // Applies each lane's candidates, up to the one that takes its propensity over the bound. The
    // shortcut changes no result, and pays from a few candidates on.
    CELLSENSE_NOINLINE void spend(Counts<K>& counts, Streams<K> streams,
                                  [[maybe_unused]] int shortcut_from = 5) {
        for (int first = 0;; first += candidates_per_batch) {
            double fewest = 0;
            double longest = 0;
            extremes(usable_, fewest, longest);
            const auto most = static_cast<int>(longest);
            const auto size = [&] {
                return most - first < candidates_per_batch ? most - first : candidates_per_batch;
            };
#ifdef CELLSENSE_VECTOR_TYPES
            if (most - first >= shortcut_from) {
                const Shortcut<K> shortcut(molecules_, binding_, bound_);
                while (first < most &&
                       shortcut.apply(counts, streams, size(), usable_ - first, ~outgrown_)) {
                    first += candidates_per_batch;
                }
            }
#endif
            if (first >= most) {
                return;
            }
            apply(counts, streams, first, size());
        }
    }

    [[nodiscard]] const M& outgrown() const { return outgrown_; }
    [[nodiscard]] const R& spent() const { return usable_; }

private:
    // A lane stops at the first state that is over the bound, which may be the last.
    CELLSENSE_INLINE void apply(Counts<K>& counts, Streams<K>& streams, int first, int size) {
        const Bits<K> last_bits = streams.bits();
        Bits<K> words = 0;
        for (int t = 0;; ++t) {
            const Propensities<R> a = propensities_at(molecules_, binding_, counts);
            const R turn = first + t;
            outgrown_ = a.total() > bound_;
            usable_ = select(outgrown_, min(usable_, turn), usable_);
            if (t == size) {
                return;
            }
            if (t % 2 == 0) {
                words = streams.bits();
            }
            // The halves are signed, and count from the middle of the range.
            const Bits<K> bits = join(last_bits, t % 2 == 0 ? words << 32 : words) ^ (1ULL << 63U);
            const R u = uniform(bits) * bound_;
            const R rest = bound_ - u;
            const R one = where(turn < usable_, R(1.0));
            const R more_RL = where(u < a.bind, one) - where(rest < a.unbind, one);
            const R more_of_both =
                where(u < a.bind + a.activate, one) - where(rest < a.unbind + a.deactivate, one);
            counts = {counts.RL + more_RL, counts.x_active + (more_of_both - more_RL)};
        }
    }

    const Molecules& molecules_;
    R binding_, bound_, usable_;
    M outgrown_ = 0;
};

}  // namespace cellsense::CELLSENSE_ISA
