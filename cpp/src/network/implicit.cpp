#include "network/implicit.hpp"

#include <algorithm>
#include <cmath>

namespace cellsense {
namespace {

// The sparse factors may lose this factor of their precision, which leaves a step enough of it.
constexpr double most_loss = 1e7;

}  // namespace

ImplicitSystem::ImplicitSystem(RateEquations& equations, const Vector& state, Heartbeat& heartbeat)
    : equations_(&equations) {
    const CompiledNetwork& network = equations.network();
    const std::size_t n = network.species;
    SparsePattern pattern(static_cast<Index>(n));
    const std::vector<RateEquations::Slope>& slopes = equations.slopes(state);
    // One that is full needs no plan, and only its diagonal is listed.
    const bool full = slopes.size() > 1000 + (50 * n);
    Index slope = 0;
    for (const auto& [root, variable, value] : slopes) {
        heartbeat(100);
        if (root < network.channels.size()) {
            for (const auto& [species, amount] : network.channels[root].changes) {
                const auto row = static_cast<Index>(species);
                if (full ? variable == species : variable < n) {
                    terms_.push_back(
                        {pattern.entry(row, static_cast<Index>(variable)), slope, amount});
                } else if (variable == network.time()) {
                    time_terms_.push_back({row, slope, amount});
                }
            }
        }
        ++slope;
    }
    // Beyond this the dense factors are as quick, and need no plan.
    const std::size_t most_operations = std::min<std::size_t>(1000 + (n * n * n / 50), 1000000);
    if (!full) {
        const std::vector<SparsePattern::Step> steps =
            pattern.eliminate(most_operations, heartbeat);
        plan(steps, pattern.entries());
    }
    entries_.resize(static_cast<std::size_t>(pattern.entries()) + 1);
    diagonal_.resize(n);
    by_time_.resize(n);
}

void ImplicitSystem::plan(const std::vector<SparsePattern::Step>& steps, Index zero) {
    using Row = std::vector<SparsePattern::Crossing>;
    const auto add_row = [&](Index species, const Row& row) {
        for (std::size_t k = 0; k < row.size(); k += 2) {
            const auto [line, entry] = row[k];
            const auto other = k + 1 < row.size() ? row[k + 1] : Row::value_type{line, zero};
            pairs_.push_back({{}, species, {line, other.line}, {entry, other.entry}});
        }
    };
    std::vector<Row> rows(steps.size());
    for (const SparsePattern::Step& step : steps) {
        auto target = step.targets.begin();
        for (const auto& [row, entry] : step.lower) {
            rows[static_cast<std::size_t>(row)].push_back({step.pivot, entry});
            lower_.push_back(entry);
            for (const auto& column : step.upper) {
                updates_.push_back({*target++, entry, column.entry});
            }
        }
        pivots_.push_back({step.pivot, lower_.size(), updates_.size()});
        add_row(step.pivot, rows[static_cast<std::size_t>(step.pivot)]);
    }
    forward_ = pairs_.size();
    // A row waits for the unknown that was found last, so that one comes last in it.
    std::vector<Row> columns(steps.size());
    for (const SparsePattern::Step& step : steps) {
        rows[static_cast<std::size_t>(step.pivot)].clear();
        for (const auto& [column, entry] : step.upper) {
            columns[static_cast<std::size_t>(column)].push_back({step.pivot, entry});
        }
    }
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
        add_row(step->pivot, rows[static_cast<std::size_t>(step->pivot)]);
        for (const auto& [row, entry] : columns[static_cast<std::size_t>(step->pivot)]) {
            rows[static_cast<std::size_t>(row)].push_back({step->pivot, entry});
        }
    }
}

void ImplicitSystem::linearise(const Vector& state) {
    const RateEquations::Slope* slopes = equations_->drift_slopes(state).data();
    std::fill(entries_.begin(), entries_.end(), 0);
    std::fill(by_time_.begin(), by_time_.end(), 0);
    double* entries = entries_.data();
    for (const Term& term : terms_) {
        entries[term.entry] -= term.amount * slopes[term.slope].value;
    }
    for (const Term& term : time_terms_) {
        by_time_[static_cast<std::size_t>(term.entry)] += term.amount * slopes[term.slope].value;
    }
    fastest_ = 0;
    for (std::size_t s = 0; s < diagonal_.size(); ++s) {
        fastest_ = std::max(fastest_, std::abs(entries[s]));
    }
}

// Leaves L D U, with the inverse of D on the diagonal.
bool ImplicitSystem::factorise_sparse(double shift) {
    double* entries = entries_.data();
    for (std::size_t s = 0; s < diagonal_.size(); ++s) {
        diagonal_[s] = std::abs(entries[s]) + shift;
        entries[s] += shift;
    }
    std::size_t lower = 0;
    std::size_t update = 0;
    for (const Pivot& pivot : pivots_) {
        const double growth =
            std::abs(entries[pivot.species]) / diagonal_[static_cast<std::size_t>(pivot.species)];
        if (std::isnan(growth) || growth < 1 / most_loss || growth > most_loss) {
            return false;
        }
        const double inverse = entries[pivot.species] = 1 / entries[pivot.species];
        for (; lower < pivot.lower_end; ++lower) {
            entries[lower_[lower]] *= inverse;
        }
        for (; update < pivot.updates_end; ++update) {
            const Update& x = updates_[update];
            entries[x.target] -= entries[x.lower] * entries[x.upper];
        }
    }
    for (std::size_t k = 0; k < pairs_.size(); ++k) {
        Pair& pair = pairs_[k];
        const double scale = k < forward_ ? 1 : entries[pair.target];
        pair.values[0] = scale * entries[pair.entries[0]];
        pair.values[1] = scale * entries[pair.entries[1]];
    }
    return pivots_.size() == diagonal_.size();
}

bool ImplicitSystem::factorise(const Vector& state, double shift, Heartbeat& heartbeat) {
    dense_.reset();
    heartbeat(updates_.size() + (20 * (terms_.size() + entries_.size())));
    if (fastest_ < most_loss * shift && equations_->active_guard(state) == nullptr &&
        factorise_sparse(shift)) {
        return true;
    }
    Matrix system = equations_->jacobian(state);
    for (std::size_t i = 0; i < system.rows(); ++i) {
        fastest_ = std::max(fastest_, std::abs(system[i][i]));
        system[i][i] -= shift;
    }
    return !dense_.emplace(std::move(system), equations_->scales(state), heartbeat).singular();
}

void ImplicitSystem::solve(Vector& r) const {
    if (dense_) {
        Vector of_free = equations_->of_free(r);
        dense_->solve(of_free);
        for (std::size_t i = 0; i < of_free.size(); ++i) {
            r[equations_->free()[i]] = -of_free[i];
        }
        equations_->conservation().complete_change(r);
        return;
    }
    double* x = r.data();
    const auto subtract = [x](const Pair& pair) {
        x[pair.target] -=
            (pair.values[0] * x[pair.sources[0]]) + (pair.values[1] * x[pair.sources[1]]);
    };
    const Pair* backward = pairs_.data() + forward_;
    std::for_each(pairs_.data(), backward, subtract);
    for (std::size_t s = 0; s < r.size(); ++s) {
        x[s] *= entries_[s];
    }
    std::for_each(backward, pairs_.data() + pairs_.size(), subtract);
}

}  // namespace cellsense
