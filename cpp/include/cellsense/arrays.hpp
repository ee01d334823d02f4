// Inputs of the functions that work element by element.
#pragma once

#include <cstddef>
#include <vector>

namespace cellsense {

// Outputs have this shape, contiguous and in row-major order.
using Shape = std::vector<std::size_t>;

// Strides count elements, one for each axis of the shape. A stride of 0 repeats a value along its
// axis, and no strides at all make a constant.
struct ArrayView {
    const double* data = nullptr;
    std::vector<std::ptrdiff_t> strides;
};

}  // namespace cellsense
