// Dense linear algebra on one thread. The order of operations is fixed, and zeros are skipped.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

#include "support/heartbeat.hpp"

namespace cellsense {

using Vector = std::vector<double>;

template <class Value>
class Dense {
public:
    Dense() = default;
    Dense(std::size_t rows, std::size_t columns)
        : rows_(rows), columns_(columns), values_(rows * columns) {}

    [[nodiscard]] std::size_t rows() const { return rows_; }
    [[nodiscard]] std::size_t columns() const { return columns_; }
    // A row.
    Value* operator[](std::size_t i) { return values_.data() + (i * columns_); }
    const Value* operator[](std::size_t i) const { return values_.data() + (i * columns_); }
    [[nodiscard]] const std::vector<Value>& values() const { return values_; }

private:
    std::size_t rows_ = 0, columns_ = 0;
    std::vector<Value> values_;
};

using Matrix = Dense<double>;

double dot(const Vector& a, const double* b);
inline double dot(const Vector& a, const Vector& b) { return dot(a, b.data()); }
// Adds to `sum` the first `width` columns of each row from `first` on, times that row's weight.
void add_rows(const double* weights, const Matrix& a, std::size_t first, std::size_t width,
              double* sum);
Matrix transpose(const Matrix& a);
Vector product(const Matrix& a, const Vector& x);
Matrix product(const Matrix& a, const Matrix& b, Heartbeat& heartbeat);
// a s a', for a symmetric s.
Matrix congruence(const Matrix& a, const Matrix& s, Heartbeat& heartbeat);

// exp(a time), for a stable a and any time up to infinity.
Matrix propagator(const Matrix& a, double time, Heartbeat& heartbeat);

// Gaussian elimination, for real or complex values. It is quickest with the sparsest rows first.
template <class Value>
class Factors {
public:
    // `scales` are the typical sizes of the unknowns, by which the pivots are judged.
    Factors(Dense<Value> a, Vector scales, Heartbeat& heartbeat);

    [[nodiscard]] bool singular() const { return singular_; }
    void solve(std::vector<Value>& x) const;

private:
    Dense<Value> lu_;
    std::vector<std::size_t> swaps_;
    bool singular_ = false;
};

// Overwrites `a` with its real Schur form T, and returns the orthogonal U with a = U T U'.
Matrix reduce_to_schur_form(Matrix& a, Heartbeat& heartbeat);

}  // namespace cellsense
