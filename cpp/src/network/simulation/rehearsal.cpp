#include "network/simulation/rehearsal.hpp"

#include <algorithm>
#include <cmath>

namespace cellsense {

void Rehearsal::count(double length, double jumps, double total_propensity) {
    if (costs_.of_leaping(done_) < 0.5 * most_seconds_) {
        halfway_ = done_;
    }
    done_ = {done_.time + length, done_.leaps + 1, done_.jumps + jumps,
             done_.reactions + length * total_propensity};
    if (std::abs(total_propensity - latest_propensity_) > 0.1 * total_propensity) {
        unsteady_reactions_ += length * total_propensity;
    }
    latest_propensity_ = total_propensity;
    highest_propensity_ = std::max(highest_propensity_, total_propensity);
    over_ = costs_.of_leaping(done_) > most_seconds_ && done_.leaps > 3;
}

Effort Rehearsal::forecast(double duration) const {
    if (!over_) {
        return done_;
    }
    const double rest = std::max(duration - done_.time, 0.0);
    const double latest = std::max(done_.time - halfway_.time, 1e-100);
    // While the steps are still growing, the run is only setting out.
    const bool setting_out = latest > 3 * halfway_.time && halfway_.leaps > 10;
    const double repeats = setting_out ? std::min(rest / latest, 20.0) : rest / latest;
    const double propensity =
        setting_out ? latest_propensity_ : (done_.reactions - halfway_.reactions) / latest;
    return {duration, done_.leaps + repeats * (done_.leaps - halfway_.leaps),
            done_.jumps + repeats * (done_.jumps - halfway_.jumps),
            done_.reactions + rest * propensity};
}

}  // namespace cellsense
