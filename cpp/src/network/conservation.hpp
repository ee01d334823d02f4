// The totals that no reaction changes, each of which fixes one species by the others.
#pragma once

#include "network/compiled.hpp"
#include "support/linear_algebra.hpp"

namespace cellsense {

// The species `fixed`, plus the weighted `others`, is `value`. No total fixes one of the others.
struct Total {
    std::size_t fixed;
    std::vector<Change> others;
    double value;
};

class Conservation {
public:
    Conservation() = default;
    Conservation(const std::vector<const Channel*>& channels, std::size_t species,
                 Heartbeat& heartbeat);

    // Gives the totals their values. The species come first in `state`.
    void start_at(const Vector& state, Heartbeat& heartbeat);

    [[nodiscard]] const std::vector<Total>& totals() const { return totals_; }

    // A rare species would lose its digits as the difference of large ones, so each total should
    // fix its most abundant. Returns whether anything changed.
    bool fix_the_abundant(const Vector& counts, Heartbeat& heartbeat);
    // For people to read: trades totals with negative weights for others, while that helps.
    void prefer_positive_weights(Heartbeat& heartbeat);

    // Works out the fixed species from the others.
    void complete(Vector& counts) const;
    // The same for a change of the counts.
    void complete_change(Vector& changes) const;

private:
    void fix(std::size_t total, std::size_t species);
    void list_totals();

    Vector start_;
    std::vector<Vector> weights_;
    std::vector<Total> totals_;
};

}  // namespace cellsense
