#include "support/broadcast.hpp"

#include <algorithm>
#include <utility>

#include "support/parallel.hpp"

namespace cellsense {
namespace {

constexpr std::size_t gather_size = 512;

class Layout {
public:
    // Drops axes of length 1, and joins neighbours that every input steps through evenly.
    Layout(std::vector<ArrayView> inputs, const Shape& shape) : inputs_(inputs.size()) {
        for (std::size_t k = 0; k < inputs.size(); ++k) {
            if (!inputs[k].strides.empty() && inputs[k].strides.size() != shape.size()) {
                throw std::invalid_argument("an array needs one stride for each axis, or none");
            }
            inputs[k].strides.resize(shape.size());
            inputs_[k] = {inputs[k].data, {0}};
        }
        for (std::size_t axis = 0; axis < shape.size(); ++axis) {
            if (shape[axis] != 1) {
                add_axis(inputs, axis, shape[axis]);
            }
        }
    }

    void walk(std::size_t begin, std::size_t end,
              const std::function<void(const Run&)>& body) const {
        const std::size_t row = shape_.back();
        const bool strided = std::any_of(inputs_.begin(), inputs_.end(), [](const ArrayView& in) {
            return in.strides.back() != 0 && in.strides.back() != 1;
        });
        const bool spans_rows = row < short_row && shape_.size() > 1;
        std::vector<double> buffer(strided || spans_rows ? inputs_.size() * gather_size : 0);
        Run run;
        for (run.offset = begin; run.offset < end; run.offset += run.size) {
            run.size = std::min(end - run.offset, spans_rows ? end : row - run.offset % row);
            run.size = buffer.empty() ? run.size : std::min(run.size, gather_size);
            for (std::size_t k = 0; k < inputs_.size(); ++k) {
                const ArrayView& input = inputs_[k];
                const std::ptrdiff_t stride = input.strides.back();
                if (spans_rows ? is_constant(input) : stride == 0 || stride == 1) {
                    run.data[k] = address(input, run.offset);
                    run.varies[k] = stride != 0;
                } else {
                    run.data[k] = gather(input, run, &buffer[k * gather_size]);
                    run.varies[k] = true;
                }
            }
            body(run);
        }
    }

private:
    void add_axis(const std::vector<ArrayView>& given, std::size_t axis, std::size_t length) {
        bool joins = true;
        for (std::size_t k = 0; k < given.size(); ++k) {
            const std::ptrdiff_t span =
                given[k].strides[axis] * static_cast<std::ptrdiff_t>(length);
            joins = joins && (shape_.back() == 1 || inputs_[k].strides.back() == span);
        }
        if (!joins) {
            shape_.push_back(1);
        }
        shape_.back() *= length;
        for (std::size_t k = 0; k < given.size(); ++k) {
            inputs_[k].strides.resize(shape_.size());
            inputs_[k].strides.back() = given[k].strides[axis];
        }
    }

    static bool is_constant(const ArrayView& input) {
        return std::all_of(input.strides.begin(), input.strides.end(),
                           [](std::ptrdiff_t stride) { return stride == 0; });
    }

    [[nodiscard]] const double* address(const ArrayView& input, std::size_t index) const {
        const double* element = input.data;
        std::size_t inner = 1;
        for (std::size_t axis = shape_.size(); axis-- > 0; inner *= shape_[axis]) {
            if (input.strides[axis] != 0) {
                const auto position = static_cast<std::ptrdiff_t>(index / inner % shape_[axis]);
                element += position * input.strides[axis];
            }
        }
        return element;
    }

    const double* gather(const ArrayView& input, const Run& run, double* buffer) const {
        const std::size_t row = shape_.back();
        for (std::size_t done = 0; done < run.size;) {
            const std::size_t count = std::min(run.size - done, row - (run.offset + done) % row);
            const double* source = address(input, run.offset + done);
            for (std::size_t i = 0; i < count; ++i) {
                buffer[done + i] = source[static_cast<std::ptrdiff_t>(i) * input.strides.back()];
            }
            done += count;
        }
        return buffer;
    }

    std::vector<ArrayView> inputs_;
    Shape shape_{1};
};

}  // namespace

std::size_t element_count(const Shape& shape) {
    std::size_t count = 1;
    for (const std::size_t length : shape) {
        count *= length;
    }
    return count;
}

void for_each_run(std::vector<ArrayView> inputs, const Shape& shape, std::size_t per_task,
                  const Execution& execution, const std::function<void(const Run&)>& body) {
    const std::size_t total = element_count(shape);
    const Layout layout(std::move(inputs), shape);
    run_short_tasks((total + per_task - 1) / per_task, execution, [&](std::size_t task) {
        layout.walk(task * per_task, std::min(total, (task + 1) * per_task), body);
    });
}

}  // namespace cellsense
