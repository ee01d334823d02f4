#include "support/linear_algebra.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

// NOLINTBEGIN(*-identifier-naming,*-macro-usage)
// The only file that sees Eigen. Its own namespace keeps it apart from a program's other Eigen.
#define Eigen cellsense_eigen
#define EIGEN_DONT_PARALLELIZE
#define EIGEN_NO_CPUID
#define EIGEN_NO_DEBUG
#define EIGEN_MPL2_ONLY
// NOLINTEND(*-identifier-naming,*-macro-usage)
#include <Eigen/Eigenvalues>

namespace cellsense {
namespace {

using Eigen::Index;

// A block of two or three rows or columns. Eigen's own reflections are made for larger ones.
struct Strip : Eigen::Block<Eigen::MatrixXd> {
    using Eigen::Block<Eigen::MatrixXd>::Block;

    template <class Tail>
    void applyHouseholderOnTheLeft(const Tail& tail, double tau, double* /*room*/) {
        reflect(tail, tau, 1, cols(), outerStride());
    }
    template <class Tail>
    void applyHouseholderOnTheRight(const Tail& tail, double tau, double* /*room*/) {
        reflect(tail, tau, outerStride(), rows(), 1);
    }

private:
    // Applies 1 - tau v v', with v = (1, tail), to `count` vectors that lie `apart`.
    template <class Tail>
    void reflect(Tail tail, double tau, Index stride, Index count, Index apart) {
        for (double* x = data(); count-- > 0; x += apart) {
            double sum = x[0];
            for (Index k = 0; k < tail.size(); ++k) {
                sum += tail[k] * x[(k + 1) * stride];
            }
            sum *= tau;
            x[0] -= sum;
            for (Index k = 0; k < tail.size(); ++k) {
                x[(k + 1) * stride] -= sum * tail[k];
            }
        }
    }
};

// Eigen's QR iteration has no callback, but it asks its matrix for a block at every reflection.
struct WatchedMatrix : Eigen::MatrixXd {
    using Eigen::MatrixXd::MatrixXd;
    using Eigen::MatrixXd::operator=;

    // NOLINTNEXTLINE(*-avoid-non-const-global-variables)
    static inline thread_local Heartbeat* heartbeat = nullptr;

    template <int Height, int Width>
    auto block(Index row, Index column) {
        return Eigen::MatrixXd::block<Height, Width>(row, column);
    }
    Strip block(Index row, Index column, Index height, Index width) {
        (*heartbeat)(static_cast<std::size_t>(height * width));
        return {*this, row, column, height, width};
    }
};

}  // namespace
}  // namespace cellsense

template <>
struct Eigen::internal::traits<cellsense::WatchedMatrix> : traits<MatrixXd> {};

namespace cellsense {
namespace {

double magnitude(double value) { return std::abs(value); }
double magnitude(std::complex<double> value) {
    return std::abs(value.real()) + std::abs(value.imag());
}

// Replaces a by a (1 - tau v v'), where v starts at column `first`.
void reflect_rows(Matrix& a, const Vector& v, double tau, std::size_t first) {
    const Eigen::Map<const Eigen::VectorXd> normal(v.data(), static_cast<Index>(v.size()));
    for (std::size_t i = 0; i < a.rows(); ++i) {
        Eigen::Map<Eigen::VectorXd> row(a[i] + first, normal.size());
        row -= (tau * row.dot(normal)) * normal;
    }
}

// Eigen's own reduction cannot be interrupted, and would double this file's time to compile.
Matrix reduce_to_hessenberg_form(Matrix& a, Heartbeat& heartbeat) {
    const std::size_t n = a.rows();
    Matrix u(n, n);
    for (std::size_t i = 0; i < n; ++i) {
        u[i][i] = 1;
    }
    for (std::size_t k = 1; k + 1 < n; ++k) {
        heartbeat(n * n);
        Vector v(n - k);
        for (std::size_t i = k; i < n; ++i) {
            v[i - k] = a[i][k - 1];
        }
        const double length = std::copysign(std::sqrt(dot(v, v)), v[0]);
        v[0] += length;
        if (!std::isnormal(length * v[0])) {
            continue;
        }
        const double tau = 1 / (length * v[0]);
        Vector sum(n);
        for (std::size_t i = k; i < n; ++i) {
            std::transform(sum.begin() + static_cast<Index>(k), sum.end(), a[i] + k, &sum[k],
                           [weight = v[i - k]](double s, double x) { return s + (weight * x); });
        }
        for (std::size_t i = k; i < n; ++i) {
            std::transform(
                a[i] + k, a[i] + n, &sum[k], a[i] + k,
                [weight = tau * v[i - k]](double x, double s) { return x - (weight * s); });
            a[i][k - 1] = i == k ? -length : 0;
        }
        reflect_rows(a, v, tau, k);
        reflect_rows(u, v, tau, k);
    }
    return u;
}

}  // namespace

Matrix reduce_to_schur_form(Matrix& a, Heartbeat& heartbeat) {
    Matrix u = reduce_to_hessenberg_form(a, heartbeat);
    if (a.rows() < 2) {
        return u;
    }
    const auto n = static_cast<Index>(a.rows());
    using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
    Eigen::Map<Rows> form(a[0], n, n);
    Eigen::Map<Rows> basis(u[0], n, n);
    WatchedMatrix::heartbeat = &heartbeat;
    Eigen::RealSchur<WatchedMatrix> schur(n);
    schur.setMaxIterations(1000 + (40 * n));
    if (schur.computeFromHessenberg(form, basis, true).info() != Eigen::Success) {
        throw std::runtime_error("the eigenvalues of the Jacobian could not be found");
    }
    form = schur.matrixT();
    basis = schur.matrixU();
    return u;
}

double dot(const Vector& a, const double* b) {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
        sum += a[i] * b[i];
    }
    return sum;
}

// Four rows at a time, so that the sum is read and written less often.
void add_rows(const double* weights, const Matrix& a, std::size_t first, std::size_t width,
              double* __restrict sum) {
    double w[4];
    const double* rows[4];
    std::size_t held = 0;
    for (std::size_t k = first; k < a.rows(); ++k) {
        w[held] = weights[k];
        rows[held] = a[k];
        held += weights[k] != 0 ? 1 : 0;
        if (held == 4) {
            for (std::size_t j = 0; j < width; ++j) {
                sum[j] = sum[j] + (w[0] * rows[0][j]) + (w[1] * rows[1][j]) + (w[2] * rows[2][j]) +
                         (w[3] * rows[3][j]);
            }
            held = 0;
        }
    }
    for (std::size_t k = 0; k < held; ++k) {
        for (std::size_t j = 0; j < width; ++j) {
            sum[j] += w[k] * rows[k][j];
        }
    }
}

Matrix transpose(const Matrix& a) {
    Matrix result(a.columns(), a.rows());
    for (std::size_t i = 0; i < a.rows(); ++i) {
        for (std::size_t j = 0; j < a.columns(); ++j) {
            result[j][i] = a[i][j];
        }
    }
    return result;
}

Vector product(const Matrix& a, const Vector& x) {
    Vector result(a.rows());
    for (std::size_t i = 0; i < a.rows(); ++i) {
        result[i] = dot(x, a[i]);
    }
    return result;
}

Matrix product(const Matrix& a, const Matrix& b, Heartbeat& heartbeat) {
    const std::size_t width = b.columns();
    Matrix result(a.rows(), width);
    for (std::size_t i = 0; i < a.rows(); ++i) {
        heartbeat(a.columns() * width);
        add_rows(a[i], b, 0, width, result[i]);
    }
    return result;
}

Matrix congruence(const Matrix& a, const Matrix& s, Heartbeat& heartbeat) {
    const Matrix right = transpose(product(a, s, heartbeat));
    Matrix result(a.rows(), a.rows());
    for (std::size_t i = 0; i < a.rows(); ++i) {
        heartbeat(a.columns() * i);
        add_rows(a[i], right, 0, i + 1, result[i]);
        for (std::size_t j = 0; j < i; ++j) {
            result[j][i] = result[i][j];
        }
    }
    return result;
}

// Scaling and squaring. The identity is kept apart while it dominates, or a slow mode would be
// rounded away beside a fast one.
Matrix propagator(const Matrix& a, double time, Heartbeat& heartbeat) {
    const std::size_t n = a.rows();
    double norm = 0;
    for (const double value : a.values()) {
        norm += std::abs(value);
    }
    Matrix result(n, n);
    if (n == 0 || !std::isfinite(4 * norm * time)) {
        return result;
    }
    const auto add_identity = [&](Matrix matrix, double times) {
        for (std::size_t i = 0; i < n; ++i) {
            matrix[i][i] += times;
        }
        return matrix;
    };
    int doublings = 4 * norm * time > 1 ? std::ilogb(4 * norm * time) + 1 : 0;
    const double step = std::ldexp(time, -doublings);
    for (int k = 12; k > 0; --k) {
        result = product(a, add_identity(result, 1), heartbeat);
        std::for_each(result[0], result[0] + (n * n), [&](double& value) { value *= step / k; });
    }
    const auto near_identity = [&] {
        for (std::size_t i = 0; i < n; ++i) {
            if (result[i][i] > -0.99) {
                return true;
            }
        }
        return false;
    };
    for (; doublings > 0 && near_identity(); --doublings) {
        result = product(result, add_identity(result, 2), heartbeat);
    }
    result = add_identity(result, 1);
    for (; doublings > 0; --doublings) {
        result = product(result, result, heartbeat);
    }
    return result;
}

template <class Value>
Factors<Value>::Factors(Dense<Value> a, Vector scales, Heartbeat& heartbeat)
    : lu_(std::move(a)), swaps_(lu_.rows()) {
    const std::size_t n = lu_.rows();
    for (std::size_t k = 0; k < n; ++k) {
        // The diagonal is favoured, since a swap spreads the entries that are not 0.
        std::size_t pivot = k;
        double best = 10 * magnitude(lu_[k][k]) / scales[k];
        for (std::size_t i = k + 1; i < n; ++i) {
            if (magnitude(lu_[i][k]) > best * scales[i]) {
                best = magnitude(lu_[i][k]) / scales[i];
                pivot = i;
            }
        }
        if (!std::isnormal(best)) {
            singular_ = true;
            return;
        }
        swaps_[k] = pivot;
        if (pivot != k) {
            std::swap_ranges(lu_[k], lu_[k] + n, lu_[pivot]);
            std::swap(scales[k], scales[pivot]);
        }
        Value* top = lu_[k];
        top[k] = 1.0 / top[k];
        for (std::size_t i = k + 1; i < n; ++i) {
            Value* row = lu_[i];
            if (row[k] != 0.0) {
                const Value factor = row[k] *= top[k];
                for (std::size_t j = k + 1; j < n; ++j) {
                    row[j] -= factor * top[j];
                }
            }
        }
        heartbeat((n - k) * (n - k));
    }
}

template <class Value>
void Factors<Value>::solve(std::vector<Value>& x) const {
    const std::size_t n = lu_.rows();
    const auto reduced = [&](std::size_t i, std::size_t first, std::size_t end) {
        Value sum = x[i];
        for (std::size_t j = first; j < end; ++j) {
            sum -= lu_[i][j] * x[j];
        }
        return sum;
    };
    for (std::size_t i = 0; i < n; ++i) {
        std::swap(x[i], x[swaps_[i]]);
        x[i] = reduced(i, 0, i);
    }
    for (std::size_t i = n; i-- > 0;) {
        x[i] = reduced(i, i + 1, n) * lu_[i][i];
    }
}

template class Factors<double>;
template class Factors<std::complex<double>>;

}  // namespace cellsense
