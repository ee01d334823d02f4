// Walks broadcast arrays by their strides, without expanding them.
#pragma once

#include <cstddef>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "cellsense/arrays.hpp"
#include "cellsense/execution.hpp"

namespace cellsense {

// Consecutive elements of the output, over which each input is contiguous or constant.
struct Run {
    static constexpr int most_inputs = 12;

    std::size_t offset = 0, size = 0;
    const double* data[most_inputs] = {};
    bool varies[most_inputs] = {};

    [[nodiscard]] double at(int input, std::size_t i) const {
        return data[input][varies[input] ? i : 0];
    }
};

// Rows shorter than this are gathered together, since each run has a fixed cost.
inline constexpr std::size_t short_row = 48;

std::size_t element_count(const Shape& shape);

// Covers the shape with runs. A task of `per_task` elements should take about a millisecond.
void for_each_run(std::vector<ArrayView> inputs, const Shape& shape, std::size_t per_task,
                  const Execution& execution, const std::function<void(const Run&)>& body);

// Calls `action`, and says which element it was about if it refuses a value.
template <class Action>
void at_element(std::size_t index, std::size_t total, const Action& action) {
    try {
        action();
    } catch (const std::invalid_argument& error) {
        if (total == 1) {
            throw;
        }
        throw std::invalid_argument(std::string(error.what()) + " (element " +
                                    std::to_string(index) + ")");
    }
}

}  // namespace cellsense
