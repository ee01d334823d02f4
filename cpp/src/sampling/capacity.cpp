// The capacity of the channel from a set of doses to a cell's response.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>

#include "sampling/histogram.hpp"
#include "sampling/measured.hpp"
#include "sampling/stretches.hpp"
#include "support/checks.hpp"
#include "support/linear_algebra.hpp"
#include "support/parallel.hpp"
#include "support/scalar.hpp"

namespace cellsense {
namespace {

using Indices = std::vector<std::size_t>;

constexpr std::size_t most_cell_groups = 48, most_bins = 512;
// The bins are made wider until no more of the cells than this are alone with their dose in one.
constexpr double most_lonely_cells = 0.08;

Vector cells_by_dose(const Indices& doses) {
    Vector counts;
    for (const std::size_t dose : doses) {
        if (dose >= doses.size()) {
            throw std::invalid_argument("doses must be numbered from 0, got " +
                                        std::to_string(dose));
        }
        counts.resize(std::max(counts.size(), dose + 1));
        counts[dose] += 1;
    }
    if (counts.size() < 2 || *std::min_element(counts.begin(), counts.end()) < 2) {
        throw std::invalid_argument("a capacity needs two doses or more, with two cells at each");
    }
    return counts;
}

Vector equal_weights(std::size_t doses) {
    Vector weights(doses, 1 / static_cast<double>(doses));
    return weights;
}

// For weights of the doses, what a response to each tells on average. Their mean is the
// information.
using Divergences = std::function<Vector(const Vector& weights)>;

struct Optimum {
    Vector weights;
    double nats;
};

// Blahut and Arimoto's iteration, with steps that grow for as long as they gain.
Optimum maximise(const Divergences& divergences_at, Vector weights) {
    Vector divergences = divergences_at(weights);
    double nats = dot(weights, divergences);
    double step = 1;
    for (int round = 0; round < 2000 && step > 0.1; ++round) {
        const double highest = *std::max_element(divergences.begin(), divergences.end());
        // No weights give more than the highest divergence.
        if (highest - nats < 1e-6) {
            break;
        }
        Vector next = weights;
        for (std::size_t dose = 0; dose < next.size(); ++dose) {
            next[dose] = max(next[dose] * exp(step * (divergences[dose] - highest)), 1e-12);
        }
        const double sum = std::accumulate(next.begin(), next.end(), 0.0);
        for (double& weight : next) {
            weight /= sum;
        }
        Vector there = divergences_at(next);
        const double reached = dot(next, there);
        step *= reached > nats ? 1.5 : 0.25;
        if (reached > nats) {
            weights = std::move(next);
            divergences = std::move(there);
            nats = reached;
        }
    }
    return {weights, nats};
}

// How many cells of each dose fall into each bin of the response.
class DoseTable {
public:
    DoseTable(std::size_t doses, std::size_t bins) : counts_(doses, Vector(bins)) {}

    void add(std::size_t dose, std::size_t bin, double count) { counts_[dose][bin] += count; }

    [[nodiscard]] Divergences divergences() const {
        std::vector<Vector> laws = counts_;
        Vector entropies(laws.size());
        for (std::size_t dose = 0; dose < laws.size(); ++dose) {
            const double cells = std::accumulate(laws[dose].begin(), laws[dose].end(), 0.0);
            for (double& share : laws[dose]) {
                share /= cells;
                entropies[dose] -= share > 0 ? share * log(share) : 0;
            }
        }
        return [laws, entropies](const Vector& weights) {
            Vector surprises(laws.front().size());
            for (std::size_t dose = 0; dose < laws.size(); ++dose) {
                for (std::size_t bin = 0; bin < surprises.size(); ++bin) {
                    surprises[bin] += weights[dose] * laws[dose][bin];
                }
            }
            for (double& surprise : surprises) {
                surprise = surprise > 0 ? -log(surprise) : 0;
            }
            Vector result(laws.size());
            for (std::size_t dose = 0; dose < laws.size(); ++dose) {
                result[dose] = dot(laws[dose], surprises) - entropies[dose];
            }
            return result;
        };
    }

    // The share of the cells that are alone with their dose in a bin which other doses reach.
    [[nodiscard]] double lonely(const Vector& weights) const {
        Vector all(counts_.front().size());
        for (const Vector& row : counts_) {
            std::transform(row.begin(), row.end(), all.begin(), all.begin(), std::plus<>());
        }
        double share = 0;
        for (std::size_t dose = 0; dose < counts_.size(); ++dose) {
            const Vector& row = counts_[dose];
            const double each = weights[dose] / std::accumulate(row.begin(), row.end(), 0.0);
            for (std::size_t bin = 0; bin < all.size(); ++bin) {
                share += row[bin] == 1 && all[bin] > 1 ? each : 0;
            }
        }
        return share;
    }

private:
    std::vector<Vector> counts_;
};

// The cells, ranked by their responses and dealt into groups for the jackknife.
class Experiment {
public:
    Experiment(const Indices& doses, const double* responses)
        : doses_(doses), counts_(cells_by_dose(doses)), ranks_(doses.size()) {
        std::vector<std::pair<double, std::size_t>> sorted;
        for (std::size_t cell = 0; cell < doses.size(); ++cell) {
            require(domain::finite, "a response", responses[cell]);
            sorted.emplace_back(responses[cell], cell);
        }
        std::sort(sorted.begin(), sorted.end());
        // Every dose weighs the same, however many cells it has. Ties share the middle rank.
        double below = 0;
        for (auto first = sorted.begin(); first != sorted.end();) {
            auto last = first;
            double tied = 0;
            for (; last != sorted.end() && last->first == first->first; ++last) {
                tied += 1 / (counts_[doses[last->second]] * static_cast<double>(counts_.size()));
            }
            for (; first != last; ++first) {
                ranks_[first->second] = below + tied / 2;
            }
            below += tied;
        }
        std::vector<Indices> by_dose(counts_.size());
        for (const std::size_t cell : shuffled(doses.size())) {
            by_dose[doses[cell]].push_back(cell);
        }
        groups_.resize(std::min(most_cell_groups, doses.size()));
        std::size_t dealt = 0;
        for (const Indices& cells : by_dose) {
            for (const std::size_t cell : cells) {
                groups_[dealt++ % groups_.size()].push_back(cell);
            }
        }
    }

    [[nodiscard]] std::size_t doses() const { return counts_.size(); }
    [[nodiscard]] std::size_t groups() const { return groups_.size(); }

    [[nodiscard]] DoseTable channel(std::size_t bins) const {
        DoseTable result(doses(), bins);
        for (const Indices& group : groups_) {
            add(result, group, bins, 1);
        }
        return result;
    }

    // Multiples of the number of doses, so that no bin straddles two doses that never overlap.
    [[nodiscard]] std::size_t bins() const {
        const std::size_t unit = 2 * doses();
        const auto wanted = static_cast<std::size_t>(2 * sqrt(static_cast<double>(ranks_.size())));
        const auto lonely = [&](std::size_t bins) {
            return channel(bins).lonely(equal_weights(doses()));
        };
        std::size_t bins = unit * (1 + std::min(wanted, most_bins) / unit);
        while (bins > unit && lonely(bins) > most_lonely_cells) {
            bins = unit * (3 * (bins / unit) / 4);
        }
        // Fewer bins than that hide more, so they take a stronger reason.
        while (bins > 4 && lonely(bins) > 2 * most_lonely_cells) {
            bins = std::max<std::size_t>(2 * (3 * bins / 8), 4);
        }
        return bins;
    }

    struct Measured {
        Jackknife nats;
        double lonely;
        Vector weights;
    };

    // At the best weights or at equal ones, without the bias of a finite sample.
    [[nodiscard]] Measured measure(std::size_t bins, bool best, const Execution& execution) const {
        const auto solve = [&](const DoseTable& of, const Vector& start) {
            const Divergences divergences = of.divergences();
            return best ? maximise(divergences, start)
                        : Optimum{start, dot(start, divergences(start))};
        };
        const DoseTable all = channel(bins);
        const Optimum optimum = solve(all, equal_weights(doses()));
        // A dose that has lost its weight must be able to win it back.
        Vector start = optimum.weights;
        for (double& weight : start) {
            weight = 0.99 * weight + 0.01 / static_cast<double>(doses());
        }
        std::vector<LeftOut> left_out(groups());
        run_short_tasks(groups(), execution, [&](std::size_t group) {
            DoseTable others = all;
            add(others, groups_[group], bins, -1);
            left_out[group] = {solve(others, start).nats, 1 - 1 / static_cast<double>(groups())};
        });
        return {Jackknife::unbiased(optimum.nats, left_out), all.lonely(optimum.weights),
                optimum.weights};
    }

private:
    void add(DoseTable& channel, const Indices& cells, std::size_t bins, double count) const {
        for (const std::size_t cell : cells) {
            const auto bin = static_cast<std::size_t>(ranks_[cell] * static_cast<double>(bins));
            channel.add(doses_[cell], std::min(bin, bins - 1), count);
        }
    }

    Indices doses_;
    Vector counts_, ranks_;
    std::vector<Indices> groups_;
};

// No estimate lies outside what is possible, and the best weights do no worse than equal ones.
Capacity in_bits(const Measurement& best, const Measurement& equal, const Vector& weights) {
    const auto bits = [&](const Measurement& nats) {
        return Measurement{
            std::clamp(nats.value, 0.0, log(static_cast<double>(weights.size()))) / nats_per_bit,
            nats.standard_error / nats_per_bit};
    };
    return {bits({max(best.value, equal.value), best.standard_error}), bits(equal), weights};
}

}  // namespace

Capacity capacity(const Indices& doses, const double* responses, const Execution& execution) {
    const Experiment experiment(doses, responses);
    const std::size_t bins = experiment.bins();
    const auto measure = [&](bool best) {
        const auto fine = experiment.measure(bins, best, execution);
        // Doubling the bins hides three times as much again.
        const Jackknife change =
            fine.nats.plus(experiment.measure(bins / 2, best, execution).nats, -1);
        Measurement nats = fine.nats.plus(change, 1.0 / 3).measurement();
        const double missed = missed_per_lonely_sample * fine.lonely;
        // One cell more could have fallen elsewhere, even where none did.
        const double unseen = 1 / static_cast<double>(doses.size());
        nats.standard_error = sqrt(square(nats.standard_error) + square(change.value / 3) +
                                   square(missed / 2) + square(unseen)) *
                              student_factor(experiment.groups());
        return std::pair{nats, fine.weights};
    };
    const auto [best, weights] = measure(true);
    return in_bits(best, measure(false).first, weights);
}

Capacity capacity_bound(const Indices& doses, const double* likelihoods,
                        const Execution& execution) {
    const Vector counts = cells_by_dose(doses);
    const std::size_t width = counts.size();
    for (std::size_t i = 0; i < doses.size() * width; ++i) {
        require(domain::positive, "a likelihood", likelihoods[i]);
    }
    // Barber and Agakov's bound: the mean of ln(posterior / prior) at the true dose.
    const auto gains = [&](const Vector& weights) {
        if (execution.poll) {
            execution.poll(0);
        }
        std::vector<Moments> sums(width);
        for (std::size_t cell = 0; cell < doses.size(); ++cell) {
            const double* row = likelihoods + cell * width;
            sums[doses[cell]].add(0, log(row[doses[cell]] / dot(weights, row)));
        }
        return sums;
    };
    const Divergences divergences = [&](const Vector& weights) {
        Vector means;
        for (const Moments& dose : gains(weights)) {
            means.push_back(dose.mean_x());
        }
        return means;
    };
    const auto measure = [&](const Vector& weights) {
        const std::vector<Moments> sums = gains(weights);
        double nats = 0;
        double variance = square(1 / static_cast<double>(doses.size()));
        for (std::size_t dose = 0; dose < width; ++dose) {
            nats += weights[dose] * sums[dose].mean_x();
            variance += square(weights[dose]) * sums[dose].variance_x() / (counts[dose] - 1);
        }
        return Measurement{nats, sqrt(variance)};
    };
    const Vector best = maximise(divergences, equal_weights(width)).weights;
    return in_bits(measure(best), measure(equal_weights(width)), best);
}

}  // namespace cellsense
