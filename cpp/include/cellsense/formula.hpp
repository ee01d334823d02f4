// A rate law, a rule or a readout: an immutable tree of numbers, names and functions.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

namespace cellsense {

class Formula {
public:
    static constexpr std::size_t most_levels = 200;
    static constexpr std::size_t most_terms = 100000;

    // NOLINTBEGIN(*-explicit-*): so that a law reads Formula("k") * "A" * 2.
    Formula(double number = 0);
    Formula(int number) : Formula(static_cast<double>(number)) {}
    Formula(std::string name);
    Formula(const char* name) : Formula(std::string(name)) {}
    // NOLINTEND(*-explicit-*)

    // The functions have MathML's names and meanings: time; plus, times, min, max, and, or, xor;
    // minus, divide, power, quotient, rem; exp, ln, log10, sqrt, abs, floor, ceiling, factorial;
    // sin, cos, tan, sinh, cosh, tanh, arcsin, arccos, arctan; not, eq, neq, lt, leq, gt, geq; and
    // piecewise(value, condition, ..., otherwise).
    static Formula call(const std::string& function, std::vector<Formula> arguments = {});

    // For the library's own use.
    struct Term;
    [[nodiscard]] const Term& term() const { return *term_; }

private:
    std::shared_ptr<const Term> term_;
};

Formula operator+(const Formula& a, const Formula& b);
Formula operator-(const Formula& a, const Formula& b);
Formula operator*(const Formula& a, const Formula& b);
Formula operator/(const Formula& a, const Formula& b);
Formula operator-(const Formula& a);

}  // namespace cellsense
