#include "sampling/normal_scores.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cellsense {
namespace {

// The knots lie half a unit apart, on either side of the median.
constexpr int outermost_knot = 6;
constexpr double knot_spacing = 0.5;
// Leaves the outer tails some of the range, wherever ties put the centre.
constexpr double widest_span = 12;

double quantile(const std::vector<double>& sorted, double score) {
    const double below = normal_tail(-score);
    return sorted[static_cast<std::size_t>(below * static_cast<double>(sorted.size()))];
}

// From the narrowest outer stretch of the pilot that holds more than one value.
double tail_slope(const std::vector<double>& sorted, double side) {
    const double extreme = side < 0 ? sorted.front() : sorted.back();
    for (int inner = 2; inner >= -2; --inner) {
        const double width = std::abs(extreme - quantile(sorted, side * inner));
        if (width > 0) {
            return (3.5 - inner) / width;
        }
    }
    const double width = sorted.back() - sorted.front();
    return width > 0 ? 1 / width : 1;
}

// A distinct value of the pilot, and the middle of its ranks.
struct Ranked {
    double value, rank;
};

std::vector<Ranked> ranked(const std::vector<double>& sorted, double low, double high) {
    std::vector<Ranked> result;
    auto first = std::lower_bound(sorted.begin(), sorted.end(), low);
    while (first != sorted.end() && *first <= high) {
        const auto last = std::upper_bound(first, sorted.end(), *first);
        const auto twice = (first - sorted.begin()) + (last - sorted.begin());
        result.push_back({*first, static_cast<double>(twice) / 2});
        first = last;
    }
    return result;
}

// Whether some run of samples lies much closer together than an even spread would by chance.
bool crowded(const std::vector<Ranked>& points) {
    const double samples = points.back().rank - points.front().rank;
    const double spacing = (points.back().value - points.front().value) / samples;
    const double run = std::clamp(samples / 4, 2.0, 24.0);
    const double closest = spacing / (2 + 32 / run);
    auto from = points.begin();
    for (const Ranked& to : points) {
        for (; to.rank - from->rank >= run; ++from) {
            if (to.value - from->value < closest * (to.rank - from->rank)) {
                return true;
            }
        }
    }
    return false;
}

struct Knot {
    double value, score;
};

// Beside a gap, a straight piece would squeeze many samples into one cell of every grid, and no
// comparison of grids could tell. Such a piece is halved until it is even.
std::vector<Knot> evened(std::vector<Knot> knots, const std::vector<double>& sorted) {
    for (std::size_t i = 1; i < knots.size();) {
        const Knot low = knots[i - 1];
        const Knot high = knots[i];
        const std::vector<Ranked> points = ranked(sorted, low.value, high.value);
        if (points.size() > 2 && crowded(points)) {
            const Ranked& middle = points[points.size() / 2];
            const double share =
                (middle.rank - points.front().rank) / (points.back().rank - points.front().rank);
            knots.insert(knots.begin() + static_cast<std::ptrdiff_t>(i),
                         {middle.value, low.score + share * (high.score - low.score)});
        } else {
            ++i;
        }
    }
    return knots;
}

// The short pieces beside a gap are the tails of its two clusters, and need room as any tail does.
std::vector<Knot> widened(std::vector<Knot> knots) {
    const double centre = (knots.front().score + knots.back().score) / 2;
    double span = 0;
    double previous = std::exchange(knots.front().score, 0);
    for (std::size_t i = 1; i < knots.size(); ++i) {
        span += std::max(knots[i].score - previous, knot_spacing / 2);
        previous = std::exchange(knots[i].score, span);
    }
    for (Knot& knot : knots) {
        knot.score = centre + (knot.score - span / 2) * widest_span / std::max(span, widest_span);
    }
    return knots;
}

std::vector<Knot> quantile_knots(const std::vector<double>& sorted) {
    std::vector<Knot> knots;
    for (int knot = -outermost_knot; knot <= outermost_knot; ++knot) {
        const double value = quantile(sorted, knot * knot_spacing);
        if (!knots.empty() && value == knots.back().value) {
            // A value that fills several quantiles takes the middle of their scores.
            knots.back().score += knot_spacing / 2;
        } else {
            knots.push_back({value, knot * knot_spacing});
        }
    }
    return knots;
}

}  // namespace

double normal_tail(double z) { return 0.5 * std::erfc(z / std::sqrt(2.0)); }

NormalScores::NormalScores(std::vector<double> pilot) {
    std::sort(pilot.begin(), pilot.end());
    median_ = quantile(pilot, 0);
    low_slope_ = tail_slope(pilot, -1);
    high_slope_ = tail_slope(pilot, 1);
    for (const Knot& knot : widened(evened(quantile_knots(pilot), pilot))) {
        values_.push_back(knot.value);
        scores_.push_back(knot.score);
    }
    for (std::size_t i = 1; i < values_.size(); ++i) {
        slopes_.push_back((scores_[i] - scores_[i - 1]) / (values_[i] - values_[i - 1]));
    }
}

}  // namespace cellsense
