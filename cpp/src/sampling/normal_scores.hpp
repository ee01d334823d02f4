// A rising map that makes a variable roughly standard normal, so that equal bins suit any law.
#pragma once

#include <cstddef>
#include <vector>

namespace cellsense {

// The chance that a standard normal exceeds z.
double normal_tail(double z);

class NormalScores {
public:
    // Every score lies within this of 0.
    static constexpr double range = 8;

    // The pilot need only be rough: the map loses nothing, whatever it is drawn from.
    explicit NormalScores(std::vector<double> pilot);

    [[nodiscard]] double operator()(double value) const {
        if (value <= values_.front()) {
            return tail(scores_.front(), -range, (value - values_.front()) * low_slope_);
        }
        if (value >= values_.back()) {
            return tail(scores_.back(), range, (value - values_.back()) * high_slope_);
        }
        // Counting is faster than a search whose branches cannot be foreseen.
        std::size_t knot = 0;
        for (std::size_t i = 1; i < values_.size(); ++i) {
            knot += static_cast<std::size_t>(values_[i] <= value);
        }
        return scores_[knot] + (value - values_[knot]) * slopes_[knot];
    }

    // Which of the bins, `per_unit` to a unit, a score falls into.
    [[nodiscard]] static std::size_t bin(double score, double per_unit) {
        return static_cast<std::size_t>(static_cast<int>((score + range) * per_unit));
    }

    [[nodiscard]] double median() const { return median_; }

private:
    // Starts out straight, and never passes the limit.
    static double tail(double start, double limit, double beyond) {
        return limit - (limit - start) / (1 + beyond / (limit - start));
    }

    // The map is linear between these knots.
    std::vector<double> values_, scores_, slopes_;
    double low_slope_, high_slope_, median_;
};

}  // namespace cellsense
