#include "support/elimination.hpp"

#include <set>

namespace cellsense {
namespace {

std::size_t line_at(SparsePattern::Index index) { return static_cast<std::size_t>(index); }

}  // namespace

SparsePattern::SparsePattern(Index size)
    : rows_(line_at(size)), columns_(line_at(size)), entries_(size) {}

SparsePattern::Index SparsePattern::entry(Index row, Index column) {
    if (row == column) {
        return row;
    }
    const auto [found, is_new] = rows_[line_at(row)].try_emplace(column, entries_);
    if (is_new) {
        columns_[line_at(column)][row] = entries_++;
    }
    return found->second;
}

// Markowitz's order: next is the pivot with the fewest operations.
std::vector<SparsePattern::Step> SparsePattern::eliminate(std::size_t most_operations,
                                                          Heartbeat& heartbeat) {
    const auto cost = [&](Index s) {
        return std::pair{rows_[line_at(s)].size() * columns_[line_at(s)].size(), s};
    };
    std::set<std::pair<std::size_t, Index>> queue;
    for (Index s = 0; line_at(s) < rows_.size(); ++s) {
        queue.insert(cost(s));
    }
    std::vector<Step> pivots;
    std::size_t operations = 0;
    while (!queue.empty()) {
        const auto [own, pivot] = *queue.begin();
        queue.erase(queue.begin());
        operations += own;
        heartbeat(100 * own);
        // The pivots that are left are hardly ever cheaper.
        if (operations + own * queue.size() / 4 > most_operations) {
            return {};
        }
        std::vector<Crossing> lower;
        std::vector<Crossing> upper;
        for (const auto& [row, place] : columns_[line_at(pivot)]) {
            queue.erase(cost(row));
            rows_[line_at(row)].erase(pivot);
            lower.push_back({row, place});
        }
        for (const auto& [column, place] : rows_[line_at(pivot)]) {
            queue.erase(cost(column));
            columns_[line_at(column)].erase(pivot);
            upper.push_back({column, place});
        }
        std::vector<Index> targets;
        for (const Crossing& row : lower) {
            for (const Crossing& column : upper) {
                targets.push_back(entry(row.line, column.line));
            }
        }
        for (const auto* side : {&lower, &upper}) {
            for (const Crossing& neighbour : *side) {
                queue.insert(cost(neighbour.line));
            }
        }
        pivots.push_back({pivot, std::move(lower), std::move(upper), std::move(targets)});
    }
    return pivots;
}

}  // namespace cellsense
