// Information from measured cells: traces with gaps, and responses to a set of doses.
#pragma once

#include <cstddef>
#include <vector>

#include "cellsense/information.hpp"

namespace cellsense {

struct MeasuredInformation : InformationEstimate {
    // The times at which both values are known, and the cells that have any.
    std::size_t samples, cells;
    // What these are worth, given the slower variable's correlation. Below 100 the error is rough.
    double independent_samples;
    // Whether the cells follow one input, so that more cells are not more samples of it.
    bool shared_input;
};

// L and x hold cells x times values, a cell to a row, with NaN for a gap.
MeasuredInformation estimate_information(const double* L, const double* x, std::size_t cells,
                                         std::size_t times, const Execution& execution = {});

struct Capacity {
    // At the best distribution of the doses, and at equal weights.
    Measurement bits, equal_bits;
    // That distribution.
    std::vector<double> weights;
};

// Each independent cell has a dose, numbered from 0, and one finite response.
Capacity capacity(const std::vector<std::size_t>& doses, const double* responses,
                  const Execution& execution = {});

// A lower bound, from a decoder that has not seen these cells. `likelihoods` has a row for each
// cell, with a positive number for each dose; the rows may have any scale.
Capacity capacity_bound(const std::vector<std::size_t>& doses, const double* likelihoods,
                        const Execution& execution = {});

}  // namespace cellsense
