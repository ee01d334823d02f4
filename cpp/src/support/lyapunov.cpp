#include "support/lyapunov.hpp"

#include <algorithm>
#include <cmath>

namespace cellsense {
namespace {

using Indices = std::vector<std::size_t>;

// Appends what can be reached from `root` and is not yet seen, each after all that it reaches.
template <class Linked>
void explore(std::size_t root, Linked linked, std::vector<bool>& seen, Indices& found) {
    if (seen[root]) {
        return;
    }
    seen[root] = true;
    std::vector<std::pair<std::size_t, std::size_t>> path{{root, 0}};
    while (!path.empty()) {
        const std::size_t from = path.back().first;
        const std::size_t to = path.back().second++;
        if (to == seen.size()) {
            found.push_back(from);
            path.pop_back();
        } else if (!seen[to] && linked(from, to)) {
            seen[to] = true;
            path.emplace_back(to, 0);
        }
    }
}

// The groups of variables that feed back on each other, in an order that makes `a` block upper
// triangular (Kosaraju). Taken whole, a long cascade's eigenvalues would drown in rounding.
std::vector<Indices> feedback_groups(const Matrix& a) {
    std::vector<bool> seen(a.rows());
    Indices order;
    for (std::size_t root = 0; root < a.rows(); ++root) {
        explore(root, [&](std::size_t i, std::size_t j) { return a[i][j] != 0; }, seen, order);
    }
    seen.flip();
    std::vector<Indices> groups;
    for (auto root = order.rbegin(); root != order.rend(); ++root) {
        if (!seen[*root]) {
            explore(
                *root, [&](std::size_t i, std::size_t j) { return a[j][i] != 0; }, seen,
                groups.emplace_back());
        }
    }
    return groups;
}

// Rescales the variables by powers of two until each row weighs as much as its column (Osborne).
Vector balance(Matrix& a, Heartbeat& heartbeat) {
    const std::size_t n = a.rows();
    Vector scales(n, 1);
    bool changed = n > 1;
    for (int sweep = 0; changed && sweep < 50; ++sweep) {
        changed = false;
        heartbeat(n * n);
        for (std::size_t i = 0; i < n; ++i) {
            double row = 0;
            double column = 0;
            for (std::size_t j = 0; j < n; ++j) {
                row += j == i ? 0 : std::abs(a[i][j]);
                column += j == i ? 0 : std::abs(a[j][i]);
            }
            const int exponent = std::clamp((std::ilogb(row) - std::ilogb(column)) / 2, -64, 64);
            if (exponent != 0) {
                const double factor = std::ldexp(1.0, exponent);
                for (std::size_t j = 0; j < n; ++j) {
                    a[i][j] /= factor;
                    a[j][i] *= factor;
                }
                scales[i] *= factor;
                changed = true;
            }
        }
    }
    return scales;
}

std::complex<double> eigenvalue(const Matrix& t, std::size_t i) {
    const bool second = i > 0 && t[i][i - 1] != 0;
    if (!second && (i + 1 == t.rows() || t[i + 1][i] == 0)) {
        return t[i][i];
    }
    const std::size_t k = second ? i - 1 : i;
    const double half_gap = (t[k][k] - t[k + 1][k + 1]) / 2;
    const double turn = std::sqrt(std::abs((half_gap * half_gap) + (t[k][k + 1] * t[k + 1][k])));
    return {t[k][k] - half_gap, second ? -turn : turn};
}

// The rows of a block on the diagonal of a Schur form.
struct Span {
    std::size_t first, end;
    [[nodiscard]] std::size_t size() const { return end - first; }
};

Span span_before(const Matrix& t, std::size_t end) {
    return {end > 1 && t[end - 1][end - 2] != 0 ? end - 2 : end - 1, end};
}

// Replaces the block R of y by the Y for which T_rows Y + Y T_columns' + R = 0.
void solve_block(const Matrix& t, Span rows, Span columns, Matrix& y, Heartbeat& heartbeat) {
    const std::size_t width = columns.size();
    const std::size_t n = rows.size() * width;
    if (n == 1) {
        y[rows.first][columns.first] /=
            -t[rows.first][rows.first] - t[columns.first][columns.first];
        return;
    }
    const auto row = [&](std::size_t k) { return rows.first + (k / width); };
    const auto column = [&](std::size_t k) { return columns.first + (k % width); };
    Matrix system(n, n);
    Vector x(n);
    for (std::size_t k = 0; k < n; ++k) {
        x[k] = -y[row(k)][column(k)];
        for (std::size_t l = 0; l < n; ++l) {
            system[k][l] = (column(k) == column(l) ? t[row(k)][row(l)] : 0) +
                           (row(k) == row(l) ? t[column(k)][column(l)] : 0);
        }
    }
    Factors<double>(std::move(system), Vector(n, 1), heartbeat).solve(x);
    for (std::size_t k = 0; k < n; ++k) {
        y[row(k)][column(k)] = x[k];
    }
}

// Replaces Q by the Y for which T Y + Y T' + Q = 0 (Bartels and Stewart).
void back_substitute(const Matrix& t, Matrix& y, Heartbeat& heartbeat) {
    const std::size_t n = t.rows();
    for (Span rows{n, n}; rows.first > 0;) {
        rows = span_before(t, rows.first);
        heartbeat(n * n);
        for (std::size_t i = rows.first; i < rows.end; ++i) {
            add_rows(t[i], y, rows.end, rows.end, y[i]);
        }
        for (Span columns{rows.end, rows.end}; columns.first > 0;) {
            columns = span_before(t, columns.first);
            for (std::size_t i = rows.first; i < rows.end; ++i) {
                for (std::size_t j = columns.first; j < columns.end; ++j) {
                    // From the far end, since the nearest has only just been found.
                    double sum = y[i][j];
                    for (std::size_t k = n; k-- > columns.end;) {
                        sum += y[i][k] * t[j][k];
                    }
                    y[i][j] = sum;
                }
            }
            solve_block(t, rows, columns, y, heartbeat);
            for (std::size_t i = rows.first; i < rows.end; ++i) {
                for (std::size_t j = columns.first; j < columns.end; ++j) {
                    y[j][i] = y[i][j];
                }
            }
        }
    }
}

}  // namespace

Lyapunov::Lyapunov(Matrix a, Heartbeat& heartbeat)
    : a_(std::move(a)), back_(a_.rows(), a_.rows()), forth_(back_), modes_(a_.rows()) {
    std::vector<Matrix> forms;
    std::size_t first = 0;
    for (const Indices& group : feedback_groups(a_)) {
        const std::size_t n = group.size();
        Matrix& form = forms.emplace_back(n, n);
        for (std::size_t i = 0; i < n; ++i) {
            for (std::size_t j = 0; j < n; ++j) {
                form[i][j] = a_[group[i]][group[j]];
            }
        }
        const Vector scales = balance(form, heartbeat);
        const Matrix u = reduce_to_schur_form(form, heartbeat);
        const double rounding = 4e-15 * std::sqrt(dot(form.values(), form.values()));
        for (std::size_t i = 0; i < n; ++i) {
            modes_[group[i]] = {eigenvalue(form, i), rounding};
            for (std::size_t j = 0; j < n; ++j) {
                back_[group[i]][first + j] = u[i][j] * scales[i];
                forth_[first + j][group[i]] = u[i][j] / scales[i];
            }
        }
        first += n;
    }
    t_ = product(forth_, product(a_, back_, heartbeat), heartbeat);
    first = 0;
    for (const Matrix& form : forms) {
        for (std::size_t i = 0; i < form.rows(); ++i) {
            std::copy_n(form[i], form.rows(), t_[first + i] + first);
        }
        first += form.rows();
    }
}

// Read from its last row and column, the transpose of t is upper triangular again.
Lyapunov Lyapunov::adjoint() const {
    Lyapunov other = *this;
    const std::size_t n = a_.rows();
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < n; ++j) {
            other.a_[i][j] = a_[j][i];
            other.t_[i][j] = t_[n - 1 - j][n - 1 - i];
            other.back_[i][j] = forth_[n - 1 - j][i];
            other.forth_[i][j] = back_[j][n - 1 - i];
        }
    }
    return other;
}

Matrix Lyapunov::solve_once(const Matrix& q, Heartbeat& heartbeat) const {
    Matrix y = congruence(forth_, q, heartbeat);
    back_substitute(t_, y, heartbeat);
    return congruence(back_, y, heartbeat);
}

// The Schur form mixes large variables with small ones. Solving again for the residual, which is
// taken in the original variables, gives the small ones their digits back.
Matrix Lyapunov::solve(const Matrix& q, Heartbeat& heartbeat) const {
    const std::size_t n = a_.rows();
    Matrix x = solve_once(q, heartbeat);
    for (int round = 0; round < 3; ++round) {
        Matrix residual = product(a_, x, heartbeat);
        for (std::size_t i = 0; i < n; ++i) {
            for (std::size_t j = 0; j <= i; ++j) {
                residual[i][j] = residual[j][i] = residual[i][j] + residual[j][i] + q[i][j];
            }
        }
        const Matrix correction = solve_once(residual, heartbeat);
        bool small = true;
        for (std::size_t i = 0; i < n; ++i) {
            for (std::size_t j = 0; j < n; ++j) {
                x[i][j] += correction[i][j];
            }
            small = small && std::abs(correction[i][i]) <= 1e-6 * std::abs(x[i][i]);
        }
        if (small) {
            break;
        }
    }
    return x;
}

}  // namespace cellsense
