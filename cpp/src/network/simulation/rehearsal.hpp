// Forecasts a run's work by leaping one replica through it, or through as much as is quick.
#pragma once

#include <atomic>

#include "network/simulation/costs.hpp"

namespace cellsense {

class Rehearsal {
public:
    Rehearsal(const UnitCosts& costs, double most_seconds)
        : costs_(costs), most_seconds_(most_seconds) {}

    // Of one leap, whose length is 0 if it was refused.
    void count(double length, double jumps, double total_propensity);

    // Set once the seconds are spent.
    [[nodiscard]] const std::atomic<bool>& over() const { return over_; }

    // Over the whole duration, if the rest goes as the latest part did.
    [[nodiscard]] Effort forecast(double duration) const;
    [[nodiscard]] double highest_propensity() const { return highest_propensity_; }
    // Whether nearly all reactions fell in leaps that changed the total propensity little.
    [[nodiscard]] bool steady() const { return unsteady_reactions_ < 0.2 * done_.reactions; }

private:
    UnitCosts costs_;
    double most_seconds_, latest_propensity_ = 0, highest_propensity_ = 0, unsteady_reactions_ = 0;
    Effort done_, halfway_;
    std::atomic<bool> over_{false};
};

}  // namespace cellsense
