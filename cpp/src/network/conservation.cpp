#include "network/conservation.hpp"

#include <algorithm>
#include <cmath>

namespace cellsense {
namespace {

// Stoichiometries such as 0.1 cancel only up to rounding.
double cancel(double sum, double size) { return std::abs(sum) <= 1e-11 * size ? 0 : sum; }

void subtract(Vector& from, double factor, const Vector& taken) {
    for (std::size_t s = 0; factor != 0 && s < from.size(); ++s) {
        from[s] = cancel(from[s] - (factor * taken[s]), std::abs(from[s]));
    }
}

double change_in(const Vector& weights, const Channel& channel) {
    double sum = 0;
    double size = 0;
    for (const Change& change : channel.changes) {
        sum += weights[change.species] * change.amount;
        size += std::abs(weights[change.species] * change.amount);
    }
    return cancel(sum, size);
}

double rest_of(double value, const Total& total, const Vector& counts) {
    for (const Change& other : total.others) {
        value -= other.amount * counts[other.species];
    }
    return value;
}

std::ptrdiff_t negatives(const Vector& row) {
    return std::count_if(row.begin(), row.end(), [](double weight) { return weight < 0; });
}

}  // namespace

// Without reactions every species is conserved. Each reaction then takes away at most one total.
Conservation::Conservation(const std::vector<const Channel*>& channels, std::size_t species,
                           Heartbeat& heartbeat)
    : start_(species), weights_(species, Vector(species)) {
    for (std::size_t s = 0; s < start_.size(); ++s) {
        weights_[s][s] = 1;
        totals_.push_back({s, {}, 0});
    }
    Vector changes;
    for (const Channel* channel : channels) {
        changes.clear();
        for (const Vector& row : weights_) {
            changes.push_back(change_in(row, *channel));
        }
        heartbeat(changes.size() * changes.size());
        const auto heaviest =
            std::max_element(changes.begin(), changes.end(),
                             [](double a, double b) { return std::abs(a) < std::abs(b); });
        if (heaviest == changes.end() || *heaviest == 0) {
            continue;
        }
        const auto lost = weights_.begin() + (heaviest - changes.begin());
        for (std::size_t k = 0; k < weights_.size(); ++k) {
            if (&weights_[k] != &*lost) {
                subtract(weights_[k], changes[k] / *heaviest, *lost);
            }
        }
        weights_.erase(lost);
        totals_.erase(totals_.begin() + (heaviest - changes.begin()));
    }
}

void Conservation::start_at(const Vector& state, Heartbeat& heartbeat) {
    std::copy_n(state.begin(), start_.size(), start_.begin());
    list_totals();
    fix_the_abundant(start_, heartbeat);
}

void Conservation::fix(std::size_t total, std::size_t species) {
    Vector& row = weights_[total];
    const double pivot = row[species];
    for (double& weight : row) {
        weight /= pivot;
    }
    for (Vector& other : weights_) {
        if (&other != &row) {
            subtract(other, other[species], row);
        }
    }
    totals_[total].fixed = species;
}

void Conservation::list_totals() {
    for (std::size_t k = 0; k < totals_.size(); ++k) {
        Total& total = totals_[k];
        total.value = dot(weights_[k], start_);
        total.others.clear();
        for (std::size_t s = 0; s < start_.size(); ++s) {
            if (weights_[k][s] != 0 && s != total.fixed) {
                total.others.push_back({s, weights_[k][s]});
            }
        }
    }
}

// Each exchange more than doubles a determinant, so they end.
bool Conservation::fix_the_abundant(const Vector& counts, Heartbeat& heartbeat) {
    const auto outweighs = [&](const Total& total, std::size_t species, double weight) {
        return std::abs(weight * counts[species]) > 2 * std::abs(counts[total.fixed]);
    };
    const auto is_due = [&](const Total& total) {
        return std::any_of(total.others.begin(), total.others.end(), [&](const Change& other) {
            return outweighs(total, other.species, other.amount);
        });
    };
    bool changed = false;
    while (std::any_of(totals_.begin(), totals_.end(), is_due)) {
        for (std::size_t k = 0; k < totals_.size(); ++k) {
            heartbeat(start_.size() * totals_.size());
            for (std::size_t s = 0; s < start_.size(); ++s) {
                if (outweighs(totals_[k], s, weights_[k][s])) {
                    fix(k, s);
                }
            }
        }
        list_totals();
        changed = true;
    }
    return changed;
}

void Conservation::prefer_positive_weights(Heartbeat& heartbeat) {
    const auto saving = [&](std::size_t k, std::size_t s) {
        heartbeat(weights_.size());
        std::ptrdiff_t saved = 0;
        for (std::size_t l = 0; l < weights_.size(); ++l) {
            if (l != k && weights_[l][s] != 0) {
                heartbeat(start_.size());
                Vector row = weights_[l];
                subtract(row, row[s] / weights_[k][s], weights_[k]);
                saved += negatives(weights_[l]) - negatives(row);
            }
        }
        return saved;
    };
    for (bool changed = true; changed;) {
        changed = false;
        for (std::size_t k = 0; k < totals_.size(); ++k) {
            for (std::size_t s = 0; s < start_.size(); ++s) {
                if (weights_[k][s] > 0 && saving(k, s) > 0) {
                    fix(k, s);
                    changed = true;
                }
            }
        }
    }
    list_totals();
}

void Conservation::complete(Vector& counts) const {
    for (const Total& total : totals_) {
        counts[total.fixed] = rest_of(total.value, total, counts);
    }
}

void Conservation::complete_change(Vector& changes) const {
    for (const Total& total : totals_) {
        changes[total.fixed] = rest_of(0, total, changes);
    }
}

}  // namespace cellsense
