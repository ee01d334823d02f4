#include "sampling/ridge.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sampling/normal_scores.hpp"
#include "support/scalar.hpp"

namespace cellsense {
namespace {

constexpr double root_two_pi = 2.5066282746310002;

// A square grid is filled by this many independent samples, over the ridge's width in scores.
constexpr double enough_samples = 1000;
// With fewer, the path of any two slow traces looks like a curve.
constexpr double fewest_for_a_curve = 10;
// Longer traces are thinned, since they then hold far fewer independent samples.
constexpr std::size_t most_samples = 1U << 17U;
// Columns to a width of the ridge. They grow beyond `bend` widths, so that outliers have company.
constexpr double per_width = 1.5, bend = 2, middle_column = 128;

double normal_density(double z) { return exp(-z * z / 2) / root_two_pi; }

// Those of `count` ranks, by Newton's method from each to the next.
std::vector<double> rank_scores(std::size_t count) {
    std::vector<double> scores(count);
    double z = 0;
    for (std::size_t i = count / 2; i < count; ++i) {
        const double above = (static_cast<double>(count - i) - 0.5) / static_cast<double>(count);
        double step = 1;
        while (std::abs(step) > 1e-5) {
            step = (normal_tail(z) - above) / normal_density(z);
            z += step;
        }
        scores[count - 1 - i] = -z;
        scores[i] = z;
    }
    return scores;
}

// Replaces a member by its rank's score. Ties keep the `order`, which acts as a noise that changes
// no information. Returns the variance of that noise.
double to_scores(std::vector<Pair>& pairs, double Pair::* member, const std::vector<double>& scores,
                 const std::vector<std::size_t>& order) {
    std::vector<std::pair<double, std::size_t>> sorted;
    sorted.reserve(order.size());
    for (const std::size_t i : order) {
        sorted.emplace_back(pairs[i].*member, sorted.size());
    }
    std::sort(sorted.begin(), sorted.end());
    double squares = 0;
    Moments tied;
    for (std::size_t rank = 0; rank < sorted.size(); ++rank) {
        pairs[order[sorted[rank].second]].*member = scores[rank];
        tied.add(scores[rank], 0);
        if (rank + 1 == sorted.size() || sorted[rank + 1].first != sorted[rank].first) {
            squares += tied.n * tied.variance_L();
            tied = {};
        }
    }
    return squares / static_cast<double>(pairs.size());
}

struct Ridge {
    // By sample. The scores are u and v.
    std::vector<Pair> scores;
    std::vector<std::size_t> groups;
    std::vector<double> residuals;
    // The residuals' standard deviation, without outliers, and the variance that ties add.
    double width = 1, blur = 0;

    Ridge(const std::vector<Pair>& pairs, const std::vector<Stretch>& parts) {
        const std::size_t stride = 1 + pairs.size() / most_samples;
        for (const Stretch& part : parts) {
            for (std::size_t i = part.begin + part.begin / 7 % stride; i < part.end; i += stride) {
                scores.push_back(pairs[i]);
                groups.push_back(part.group);
            }
        }
        const std::vector<double> by_rank = rank_scores(scores.size());
        blur = to_scores(scores, &Pair::L, by_rank, shuffled(scores.size(), 1)) +
               to_scores(scores, &Pair::x, by_rank, shuffled(scores.size(), 2));
        Moments all;
        for (const Pair& score : scores) {
            all.add(score.L, score.x);
        }
        for (int round = 0; round < 4 && width > 0; ++round) {
            shear(all.covariance() / all.variance_L());
        }
    }

private:
    // A rank is off by the neighbours that happen to cross it. Among m neighbours within a width,
    // that adds sqrt(2 / pi) / m to the residual's variance, relative to it.
    void shear(double slope) {
        const auto count = static_cast<double>(scores.size());
        std::vector<double> sizes;
        residuals.clear();
        for (const auto& [u, v] : scores) {
            const double neighbours = count * width * normal_density(u);
            residuals.push_back((v - slope * u) /
                                sqrt(1 + square(slope) * 2 / root_two_pi / neighbours));
            sizes.push_back(std::abs(residuals.back()));
        }
        const auto one_sigma = sizes.begin() + static_cast<std::ptrdiff_t>(0.683 * count);
        std::nth_element(sizes.begin(), one_sigma, sizes.end());
        width = *one_sigma;
    }
};

// With its pulls, and no correction of its bias.
Jackknife of_moments(const std::vector<Moments>& groups, double (*statistic)(const Moments&)) {
    const Moments all = total(groups);
    std::vector<LeftOut> left_out;
    left_out.reserve(groups.size());
    for (const Moments& group : groups) {
        left_out.push_back({statistic(all.plus(group, -1)), 0});
    }
    return Jackknife::unbiased(statistic(all), left_out);
}

// What the information would be if the residual were Gaussian and the same all along the ridge.
Jackknife gaussian_nats(const Ridge& ridge, double independent_samples) {
    std::vector<Moments> sums(ridge.groups.back() + 1);
    for (std::size_t i = 0; i < ridge.scores.size(); ++i) {
        sums[ridge.groups[i]].add(ridge.residuals[i], ridge.scores[i].x);
    }
    Jackknife nats =
        of_moments(sums, [](const Moments& m) { return log(m.variance_x() / m.variance_L()) / 2; });
    // The slope was fitted to these samples.
    nats.value -= 0.5 / independent_samples;
    return nats;
}

struct Counted {
    Jackknife nats;
    // For what may be left of the bias.
    double allowance;
};

// h(v) - h(residual) + I(u; residual), whatever the residual's law.
Counted counted_nats(const Ridge& ridge, double independent_samples) {
    const double rows = 2 * std::ceil(sqrt(independent_samples) / 4);
    GroupCounts joint(ridge.groups.back() + 1);
    // What a variable tells about itself is its entropy.
    GroupCounts alone(joint.size());
    std::vector<Moments> sums(joint.size());
    for (std::size_t i = 0; i < ridge.scores.size(); ++i) {
        const double along = normal_tail(ridge.scores[i].L);
        const double across = std::asinh(ridge.residuals[i] / (bend * ridge.width));
        const auto column = static_cast<std::size_t>(middle_column + bend * per_width * across);
        const std::size_t group = ridge.groups[i];
        joint[group].add(static_cast<std::size_t>(along * rows), column, 1);
        alone[group].add(column, column, 1);
        sums[group].add(log(std::cosh(across) * ridge.width / per_width), ridge.scores[i].x);
    }
    // h(v), less the mean logarithm of the columns' widths.
    const Jackknife smooth = of_moments(sums, [](const Moments& m) {
        return log(root_two_pi * sqrt(m.variance_x())) + 0.5 - m.L / m.n;
    });
    const auto on_grid = [&](unsigned level) {
        const GridInformation shared = grid_information(joint, level);
        const GridInformation entropy = grid_information(alone, level);
        Jackknife nats = smooth.plus(shared.nats).plus(entropy.nats, -1);
        nats.value -= level * nats_per_bit;
        return Counted{nats, (shared.sparsity - entropy.sparsity) / 2};
    };
    const Counted fine = on_grid(0);
    // Doubling the cells hides three times as much again.
    const Jackknife change = fine.nats.plus(on_grid(1).nats, -1);
    return {fine.nats.plus(change, 1.0 / 3), std::hypot(fine.allowance, change.value / 3)};
}

}  // namespace

Measurement refined_along_ridge(const Measurement& on_grid, const std::vector<Pair>& pairs,
                                const std::vector<Stretch>& parts, double independent_samples) {
    if (independent_samples * std::exp2(-on_grid.value) > enough_samples) {
        return on_grid;
    }
    const Ridge ridge(pairs, parts);
    // Ranks cannot show a width below their own spacing.
    const bool resolved = ridge.width * static_cast<double>(ridge.scores.size()) > 1;
    if (!resolved || ridge.blur > 0.1 * square(ridge.width)) {
        return on_grid;
    }
    const Jackknife gaussian = gaussian_nats(ridge, independent_samples);
    const Counted counted = counted_nats(ridge, independent_samples);

    // The counts can only add to the Gaussian part. They are the noisier, so their excess is shrunk
    // by as much as it could be chance, and what is left out joins the error.
    const Measurement excess = counted.nats.plus(gaussian, -1).measurement();
    const double doubt = excess.standard_error / 2;
    const double kept = excess.value > doubt ? excess.value - square(doubt) / excess.value : 0;
    const double error = sqrt(square(counted.nats.measurement().standard_error) +
                              square(counted.allowance) + square(max(excess.value, 0.0) - kept));
    const Measurement bits{max(gaussian.value + kept, 0.0) / nats_per_bit, error / nats_per_bit};

    // Both grids hide something, so the one that shows more suits a curved relation better.
    const bool curved = excess.value > 2 * excess.standard_error && on_grid.value > bits.value;
    if (curved && independent_samples < fewest_for_a_curve) {
        return {bits.value, std::hypot(bits.standard_error, on_grid.value - bits.value)};
    }
    return curved || !std::isfinite(error) ? on_grid : bits;
}

}  // namespace cellsense
