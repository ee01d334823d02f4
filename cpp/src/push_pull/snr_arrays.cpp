// Eq. 23 over broadcast arrays.
#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "push_pull/kernels/kernels.hpp"
#include "push_pull/sensing_error.hpp"

namespace cellsense {
namespace {

[[noreturn]] void refuse_first_bad_element(const Run& run, std::size_t total) {
    for (std::size_t i = 0; i < run.size; ++i) {
        at_element(run.offset + i, total, [&] {
            for (int k = 0; k < snr_arity; ++k) {
                require(snr_parameters[k].domain, snr_parameters[k].name, run.at(k, i));
            }
        });
    }
    throw std::invalid_argument("an argument changed while snr was reading it");
}

// A map has tau_r along its rows, and the times vary nowhere else. Rows that are too long would
// push the terms that they share out of the cache.
bool is_map(const SnrArguments<ArrayView>& a, const Shape& shape) {
    const std::size_t row = shape.empty() ? 0 : shape.back();
    if (row < short_row || row > 8192 || element_count(shape) < 16 * row) {
        return false;
    }
    const auto along = [](const ArrayView& in) {
        return !in.strides.empty() && in.strides.back() != 0;
    };
    const auto across = [&](const ArrayView& in) {
        for (std::size_t axis = 0; axis + 1 < std::min(in.strides.size(), shape.size()); ++axis) {
            if (in.strides[axis] != 0 && shape[axis] > 1) {
                return true;
            }
        }
        return false;
    };
    const auto others = {a.cv, a.tau_c, a.R_T, a.X_T, a.p, a.f, a.q, a.tau_L};
    return a.tau_r.strides.size() == shape.size() && along(a.tau_r) &&
           std::none_of(others.begin(), others.end(), along) && !across(a.tau_r) &&
           !across(a.tau_c) && !across(a.tau_L);
}

// The half of the work that all rows of a map share.
class SharedTerms {
public:
    SharedTerms(const SnrArguments<ArrayView>& a, std::size_t row)
        : row_(row), pitch_((row + line - 1) / line * line), memory_(3 * pitch_ + line) {
        void* start = memory_.data();
        std::size_t room = memory_.size() * sizeof(double);
        terms_ = static_cast<double*>(std::align(line * sizeof(double), 1, start, room));
        for (std::size_t j = 0; j < row; ++j) {
            const double tau_r =
                a.tau_r.data[static_cast<std::ptrdiff_t>(j) * a.tau_r.strides.back()];
            const auto error =
                sensing_error<double>({1, *a.tau_c.data, tau_r, 1, 1, 0.5, 0.5, 1, *a.tau_L.data});
            // NaN leaves a bad value to the general kernel, which finds it.
            terms_[j] = snr_parameters[2].domain.contains(tau_r) ? error.c_plus_r : std::nan("");
            terms_[pitch_ + j] = error.attenuation;
            terms_[2 * pitch_ + j] = error.lag;
        }
    }

    [[nodiscard]] TimeTerms of(const Run& run) const {
        const double* first = terms_ + run.offset % row_;
        return {first, first + pitch_, first + 2 * pitch_};
    }

private:
    static constexpr std::size_t line = 8;  // of the cache; a load across two is slow

    std::size_t row_, pitch_;
    std::vector<double> memory_;
    double* terms_;
};

}  // namespace

void snr(const SnrArguments<ArrayView>& a, const Shape& shape, double* out,
         const Execution& execution) {
    const PushPullKernels& kernels = push_pull_kernels();
    std::optional<SharedTerms> shared;
    if (is_map(a, shape)) {
        shared.emplace(a, shape.back());
    }
    constexpr std::size_t per_task = 1U << 18U;
    for_each_run({a.cv, a.tau_c, a.tau_r, a.R_T, a.X_T, a.p, a.f, a.q, a.tau_L}, shape, per_task,
                 execution, [&](const Run& run) {
                     double* target = out + run.offset;
                     const bool done = shared && kernels.snr_row(run, shared->of(run), target);
                     if (!done && !kernels.snr(run, target)) {
                         refuse_first_bad_element(run, element_count(shape));
                     }
                 });
}

}  // namespace cellsense
