// Lets each lane of Gillespie's method run past the outputs at its own pace, and keeps its counts
// at each. Lanes that met at every output would all be as slow as the busiest, such as the one
// oscillator that is at its peak.
#pragma once

#include "network/kernels/machine.hpp"
#include "sampling/output_times.hpp"

namespace cellsense::CELLSENSE_ISA {

template <int K>
class Logbook {
    using R = Real<K>;

public:
    Logbook(Machine<K>& machine, const Outputs& outputs)
        : machine_(machine),
          outputs_(outputs),
          species_(machine.tables.species),
          most_pages_(pages_for(species_, outputs.count)),
          times_(most_pages_),
          counts_(most_pages_ * species_),
          present_(most_pages_ > 0 ? species_ : 0) {}

    // Whether output i, which must be the next to be read, needs a new volume.
    [[nodiscard]] bool ends_before(std::size_t i) const {
        return i >= first_ + static_cast<std::size_t>(pages_);
    }

    // Starts a volume at output i, with all lanes at the time `from`. Returns how long is left.
    R open(std::size_t i, double from) {
        const std::size_t rest = outputs_.count - i;
        first_ = i;
        pages_ =
            rest < static_cast<std::size_t>(most_pages_) ? static_cast<Index>(rest) : most_pages_;
        for (Index page = 0; page < pages_; ++page) {
            times_[page] = outputs_.times->clock(i + static_cast<std::size_t>(page));
        }
        for (Index& page : page_) {
            page = 0;
        }
        slowest_ = 0;
        copy(machine_.registers(), present_.data());
        return times_[0] - from;
    }

    // Runs `simulate` until it has written output i, and leaves that output in the registers.
    template <class Simulate>
    void read(std::size_t i, const Simulate& simulate) {
        wanted_ = static_cast<Index>(i - first_);
        if (slowest_ <= wanted_) {
            copy(present_.data(), machine_.registers());
            simulate();
            copy(machine_.registers(), present_.data());
        }
        copy(&counts_[wanted_ * species_], machine_.registers());
    }

    // For a lane whose next reaction is past its output, writes the pages up to that reaction.
    // Returns whether the wanted output is complete.
    CELLSENSE_NOINLINE bool pass(R& left) {
        double lefts[R::lanes];
        left.store(lefts);
        const auto* counts = reinterpret_cast<const double*>(machine_.registers());
        for_each_lane(left <= 0.0, [&](std::size_t lane) {
            for (Index& page = page_[lane]; lefts[lane] <= 0;) {
                auto* entry = reinterpret_cast<double*>(&counts_[page * species_]);
                for (std::size_t at = lane; at < R::lanes * static_cast<std::size_t>(species_);
                     at += R::lanes) {
                    entry[at] = counts[at];
                }
                ++page;
                lefts[lane] =
                    page < pages_ ? lefts[lane] + (times_[page] - times_[page - 1]) : never;
            }
        });
        left = R::load(lefts);
        slowest_ = pages_;
        for (const Index page : page_) {
            slowest_ = page < slowest_ ? page : slowest_;
        }
        return slowest_ > wanted_;
    }

    // The time from which each lane's `left` is counted back.
    [[nodiscard]] R deadline() const {
        double times[R::lanes];
        for (std::size_t lane = 0; lane < R::lanes; ++lane) {
            times[lane] = times_[page_[lane] < pages_ ? page_[lane] : pages_ - 1];
        }
        return R::load(times);
    }

private:
    // The lanes meet, and get new streams, at the end of a volume. So its size may not depend on K.
    static Index pages_for(Index species, std::size_t outputs) {
        const std::size_t pages = 8 + 8192 / static_cast<std::size_t>(species + 16);
        return static_cast<Index>(outputs < pages ? outputs : pages);
    }

    void copy(const R* from, R* to) const {
        for (Index s = 0; s < species_; ++s) {
            to[s] = from[s];
        }
    }

    Machine<K>& machine_;
    Outputs outputs_;
    Index species_, most_pages_;
    Array<double> times_;
    Reals<K> counts_, present_;
    std::size_t first_ = 0;
    Index pages_ = 0, wanted_ = 0, slowest_ = 0;
    Index page_[R::lanes] = {};
};

}  // namespace cellsense::CELLSENSE_ISA
