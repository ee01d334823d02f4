#include "sampling/information_estimator.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/scalar.hpp"

namespace cellsense {
namespace {

// Bins to a unit of normal score. The finest resolves about 8 bits.
constexpr double coarsest_grid = 2, coarsest_start = 16, finest_grid = 512, decoder_grid = 8;

// With more of the samples than this in cells that only one group has seen, no correction holds.
constexpr double most_lonely = 0.3;

std::size_t bin_count(double per_unit) {
    return NormalScores::bin(NormalScores::range, per_unit) + 1;
}

std::vector<Pair> scores(std::vector<Pair> pairs, const NormalScores& L, const NormalScores& x) {
    for (Pair& pair : pairs) {
        pair = {L(pair.L), x(pair.x)};
    }
    return pairs;
}

// The standard deviation of one member where the other is given, from neighbours in the other.
double spread(const std::vector<Pair>& pairs, double Pair::* of, double Pair::* given) {
    // Ties keep their order, so that every standard library gives the same grid.
    std::vector<std::pair<double, std::size_t>> order;
    order.reserve(pairs.size());
    for (const Pair& pair : pairs) {
        order.emplace_back(pair.*given, order.size());
    }
    std::sort(order.begin(), order.end());
    double sum = 0;
    double count = 0;
    // Neighbours in the tails lie far apart.
    for (std::size_t i = pairs.size() / 20 + 1; i < pairs.size() - pairs.size() / 20; ++i) {
        sum += square(pairs[order[i].second].*of - pairs[order[i - 1].second].*of);
        count += 1;
    }
    return sum > 0 ? sqrt(sum / (2 * count)) : 1;
}

double choose_grid(const std::vector<Pair>& scores, double atol) {
    const double narrowest =
        min(spread(scores, &Pair::x, &Pair::L), spread(scores, &Pair::L, &Pair::x));
    // What the extrapolation leaves falls as the fourth power of the cell's side, or nearly.
    const double per_spread = std::clamp(0.8 / sqrt(sqrt(atol)), 2.0, 8.0);
    double per_unit = coarsest_start;
    while (per_unit < finest_grid && per_unit * narrowest < per_spread) {
        per_unit *= 2;
    }
    return per_unit;
}

// For a Gaussian pair, exp(-2 I) rises linearly with the variance that the cells hide. `ratio` is
// that variance on the fine grid, over what the coarse one adds to it.
Jackknife extrapolate(const Jackknife& fine, const Jackknife& coarse, double ratio) {
    const double growth = exp(2 * (fine.value - coarse.value));
    // No more than a bit is taken on trust.
    const double left = max(1 - ratio * (growth - 1), 0.25);
    const double weight = ratio * growth / left;
    Jackknife result = fine;
    result.value -= log(left) / 2;
    for (std::size_t i = 0; i < result.pulls.size(); ++i) {
        result.pulls[i] += weight * (fine.pulls[i] - coarse.pulls[i]);
    }
    return result;
}

}  // namespace

std::vector<double> column(const std::vector<Pair>& pairs, double Pair::* member) {
    std::vector<double> values;
    values.reserve(pairs.size());
    for (const Pair& pair : pairs) {
        values.push_back(pair.*member);
    }
    return values;
}

InformationEstimator::InformationEstimator(const std::vector<Pair>& pilot, std::size_t groups,
                                           double atol)
    : score_L_(column(pilot, &Pair::L)),
      score_x_(column(pilot, &Pair::x)),
      pilot_scores_(scores(pilot, score_L_, score_x_)),
      per_unit_(choose_grid(pilot_scores_, atol)),
      counts_(groups),
      decoder_(groups, bin_count(decoder_grid), score_L_.median(), score_x_.median()) {}

void InformationEstimator::add(std::size_t group, const Pair* pairs, std::size_t count) {
    for (const Pair* pair = pairs; pair != pairs + count; ++pair) {
        const double x = score_x_(pair->x);
        // The readout takes the rows, since a count leaves most of its bins empty.
        counts_[group].add(NormalScores::bin(x, per_unit_),
                           NormalScores::bin(score_L_(pair->L), per_unit_), 1);
        decoder_.add(group, NormalScores::bin(x, decoder_grid), pair->L, pair->x);
    }
}

double InformationEstimator::hidden_variance(unsigned level) const {
    double sum = 0;
    for (const auto member : {&Pair::L, &Pair::x}) {
        std::vector<Moments> cells(bin_count(per_unit_));
        for (const Pair& pair : pilot_scores_) {
            cells[NormalScores::bin(pair.*member, per_unit_) >> level].add(0, pair.*member);
        }
        double squares = 0;
        double samples = 0;
        for (const Moments& cell : cells) {
            if (cell.n > 1) {
                squares += cell.n * cell.variance_x() * cell.n / (cell.n - 1);
                samples += cell.n;
            }
        }
        sum += squares > 0 ? squares / samples : 0;
    }
    return sum;
}

InformationEstimate InformationEstimator::estimate(const Controls& controls) const {
    std::vector<GridInformation> grids;
    const auto extrapolated = [&](unsigned level) {
        while (grids.size() < level + 2) {
            grids.push_back(grid_information(counts_, static_cast<unsigned>(grids.size())));
        }
        const double hidden = hidden_variance(level);
        // Doubling the cells of a continuous variable adds three times what they hid.
        const double ratio = hidden / max(hidden_variance(level + 1) - hidden, 2 * hidden + 1e-12);
        return extrapolate(grids[level].nats, grids[level + 1].nats, ratio);
    };

    // The finest grid that the samples fill well enough.
    double per_unit = per_unit_;
    Measurement nats{};
    for (unsigned level = 0;; ++level, per_unit /= 2) {
        const Jackknife here = extrapolated(level);
        const double too_coarse = std::abs(here.value - extrapolated(level + 1).value) / 2;
        const double too_fine = std::abs(grids[level].sparsity) / 2;
        nats = here.measurement(controls);
        const bool filled = grids[level].lonely <= most_lonely &&
                            too_fine <= max(too_coarse, nats.standard_error / 4);
        nats.standard_error =
            sqrt(square(nats.standard_error) + square(too_coarse) + square(too_fine));
        if (filled || per_unit <= coarsest_grid) {
            break;
        }
    }

    const Decoder decoder =
        decoder_.merged(static_cast<std::size_t>(max(2 * decoder_grid / per_unit, 1.0)));
    const auto snr = [&](const Decoder& of) {
        const Measurement gain = of.log_gain().measurement(controls);
        return Measurement{max(std::expm1(gain.value), 0.0), exp(gain.value) * gain.standard_error};
    };
    return {{max(nats.value, 0.0) / nats_per_bit, nats.standard_error / nats_per_bit},
            snr(decoder),
            snr(decoder.merged(bin_count(decoder_grid))),
            decoder.curve(),
            decoder.line()};
}

}  // namespace cellsense
