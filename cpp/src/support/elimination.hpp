// Plans the Gaussian elimination of a sparse matrix once, for all matrices of its pattern.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "support/heartbeat.hpp"

namespace cellsense {

// The entry that holds each (row, column) that is not always 0. Entry i is (i, i).
class SparsePattern {
public:
    using Index = std::int32_t;

    // A row or a column, and the entry where it crosses a pivot's column or row.
    struct Crossing {
        Index line, entry;
    };
    struct Step {
        Index pivot;
        std::vector<Crossing> lower, upper;
        // The entry that loses each product of a lower and an upper one, by rows.
        std::vector<Index> targets;
    };

    explicit SparsePattern(Index size);

    // Adds it if it is new.
    Index entry(Index row, Index column);
    [[nodiscard]] Index entries() const { return entries_; }

    // Pivots on the diagonal, in an order that adds few entries. None if that takes more than about
    // `most_operations`. This uses up the pattern.
    std::vector<Step> eliminate(std::size_t most_operations, Heartbeat& heartbeat);

private:
    std::vector<std::map<Index, Index>> rows_, columns_;
    Index entries_;
};

}  // namespace cellsense
