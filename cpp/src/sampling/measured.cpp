// Feeds measured traces to the estimator of information, in groups that are nearly independent.
#include "sampling/measured.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <string>

#include "sampling/information_estimator.hpp"
#include "sampling/ridge.hpp"
#include "sampling/stretches.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"
#include "support/scalar.hpp"

namespace cellsense {
namespace {

constexpr std::size_t fewest_samples = 16, pilot_size = 4096;
constexpr double fewest_groups = 4, most_groups = 64;
// Neighbouring groups touch, so each spans several correlation lengths.
constexpr double lengths_per_group = 3;
// Of the input's variance, for cells to count as following one input.
constexpr double notably_shared = 0.2;

constexpr std::array measurements{&InformationEstimate::bits, &InformationEstimate::snr,
                                  &InformationEstimate::linear_snr};

// The known pairs, with the gaps closed.
struct Samples {
    std::vector<Pair> pairs;
    Edges edges{0};
};

struct Table {
    const double *L, *x;
    std::size_t cells, times;

    [[nodiscard]] bool known(std::size_t i) const { return !std::isnan(L[i]) && !std::isnan(x[i]); }

    [[nodiscard]] Pair at(std::size_t i) const {
        for (const auto& [name, value] : {std::pair{"L", L[i]}, std::pair{"x", x[i]}}) {
            if (!domain::finite.contains(value)) {
                refuse(domain::finite,
                       std::string(name) + " at cell " + std::to_string(i / times) + ", point " +
                           std::to_string(i % times),
                       value);
            }
        }
        return {L[i], x[i]};
    }

    // A trace for each cell, or else a single one that passes through all cells at each time.
    [[nodiscard]] Samples samples(bool by_cell) const {
        Samples result;
        std::size_t count = 0;
        for (std::size_t i = 0; i < cells * times; ++i) {
            count += static_cast<std::size_t>(known(i));
        }
        result.pairs.reserve(count);
        for (std::size_t outer = 0; outer < (by_cell ? cells : times); ++outer) {
            for (std::size_t inner = 0; inner < (by_cell ? times : cells); ++inner) {
                const std::size_t i = by_cell ? outer * times + inner : inner * times + outer;
                if (known(i)) {
                    result.pairs.push_back(at(i));
                }
            }
            const bool ends = by_cell || outer + 1 == times;
            if (ends && result.pairs.size() > result.edges.back()) {
                result.edges.push_back(result.pairs.size());
            }
        }
        return result;
    }
};

void refuse_degenerate(const std::vector<Pair>& pairs) {
    if (pairs.size() < fewest_samples) {
        throw std::invalid_argument("an estimate needs at least " + std::to_string(fewest_samples) +
                                    " samples with both L and x, got " +
                                    std::to_string(pairs.size()));
    }
    for (const auto& [name, of] : {std::pair{"L", &Pair::L}, std::pair{"x", &Pair::x}}) {
        const auto same = [&, member = of](const Pair& pair) {
            return pair.*member == pairs.front().*member;
        };
        if (std::all_of(pairs.begin(), pairs.end(), same)) {
            throw std::invalid_argument(std::string(name) + " is always " +
                                        show(pairs.front().*of) +
                                        ", so the data have no information to measure");
        }
    }
}

std::vector<Pair> pilot_of(const std::vector<Pair>& pairs) {
    const std::size_t size = std::min(pairs.size(), pilot_size);
    const std::size_t spacing = pairs.size() / size;
    std::vector<Pair> pilot;
    // Even steps could keep in phase with the traces' length, or with a periodic input.
    for (const std::size_t k : shuffled(size)) {
        pilot.push_back(pairs[k * pairs.size() / size + pilot.size() * spacing / size]);
    }
    return pilot;
}

// The share of the variance of L's scores that is common to the cells at one time.
double shared_variance(const Table& table, const NormalScores& score) {
    std::vector<Moments> at_time(table.times);
    for (std::size_t i = 0; i < table.cells * table.times; ++i) {
        if (table.known(i)) {
            at_time[i % table.times].add(score(table.L[i]), 0);
        }
    }
    double within = 0;
    double freedom = 0;
    for (const Moments& time : at_time) {
        if (time.n > 1) {
            within += time.n * time.variance_L();
            freedom += time.n - 1;
        }
    }
    const Moments all = total(at_time);
    // Cells that hardly overlap in time cannot show it, and it would not matter.
    return freedom > all.n / 4 && all.variance_L() > 0 ? 1 - within / freedom / all.variance_L()
                                                       : 0;
}

double independent_samples(const Samples& samples, const NormalScores& L, const NormalScores& x) {
    std::vector<float> scores(samples.pairs.size());
    double length = 1;
    for (const bool input : {true, false}) {
        const NormalScores& score = input ? L : x;
        std::transform(samples.pairs.begin(), samples.pairs.end(), scores.begin(),
                       [&](const Pair& p) { return static_cast<float>(score(input ? p.L : p.x)); });
        length = max(length, correlation_length(scores, samples.edges));
    }
    const auto count = static_cast<double>(scores.size());
    const auto traces = static_cast<double>(samples.edges.size() - 1);
    // Taking out the mean hides the slowest changes, so even a random walk seems to hold a few.
    return max(count / length - 3 * (1 - 1 / length), min(traces, count / length));
}

InformationEstimate estimate_in_groups(const Samples& samples, const std::vector<Pair>& pilot,
                                       double independent, const Execution& execution) {
    const auto traces = static_cast<double>(samples.edges.size() - 1);
    const double wanted =
        std::clamp(max(independent / lengths_per_group, traces), fewest_groups, most_groups);
    const std::vector<Stretch> parts = stretches(samples.edges, static_cast<std::size_t>(wanted));
    const std::size_t groups = parts.back().group + 1;

    InformationEstimator estimator(pilot, groups, 0.5 / sqrt(independent));
    run_short_tasks(groups, execution, [&](std::size_t group) {
        const auto before = [](const Stretch& part, std::size_t i) { return part.group < i; };
        auto part = std::lower_bound(parts.begin(), parts.end(), group, before);
        for (; part != parts.end() && part->group == group; ++part) {
            estimator.add(group, &samples.pairs[part->begin], part->end - part->begin);
        }
    });
    InformationEstimate result = estimator.estimate();
    result.bits = refined_along_ridge(result.bits, samples.pairs, parts, independent);
    for (const auto member : measurements) {
        (result.*member).standard_error *= student_factor(groups);
    }
    return result;
}

}  // namespace

MeasuredInformation estimate_information(const double* L, const double* x, std::size_t cells,
                                         std::size_t times, const Execution& execution) {
    const Table table{L, x, cells, times};
    Samples samples = table.samples(true);
    refuse_degenerate(samples.pairs);
    const std::vector<Pair> pilot = pilot_of(samples.pairs);
    const NormalScores score_L(column(pilot, &Pair::L));
    const NormalScores score_x(column(pilot, &Pair::x));
    const double independent = independent_samples(samples, score_L, score_x);
    MeasuredInformation by_cell{estimate_in_groups(samples, pilot, independent, execution),
                                samples.pairs.size(), samples.edges.size() - 1, independent, false};
    if (by_cell.cells == 1 || shared_variance(table, score_L) < notably_shared) {
        return by_cell;
    }
    // Cells under one input repeat its time course, so only stretches of time are independent in
    // it. The cells' own differences then add to the error.
    samples = {};
    samples = table.samples(false);
    const double in_time = independent_samples(samples, score_L, score_x);
    if (in_time > independent / 1.5) {
        return by_cell;
    }
    MeasuredInformation result{estimate_in_groups(samples, pilot, in_time, execution),
                               by_cell.samples, by_cell.cells, in_time, true};
    for (const auto member : measurements) {
        (result.*member).standard_error =
            std::hypot((result.*member).standard_error, (by_cell.*member).standard_error);
    }
    return result;
}

}  // namespace cellsense
