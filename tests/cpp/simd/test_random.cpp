#include <algorithm>
#include <functional>

#include "support.hpp"

using namespace cellsense;

namespace {

std::vector<double> draws(Distribution distribution, double a = 0, double b = 0) {
    const LaneKernels& kernels = lane_kernels();
    std::vector<double> values(1U << 17U);
    kernels.draw(distribution, a, b, 1, values.size() / kernels.wide_lanes, values.data());
    return values;
}

void check_discrete(const std::vector<double>& values, const std::vector<double>& chances) {
    std::vector<double> observed(chances.size());
    for (const double value : values) {
        observed.at(static_cast<std::size_t>(value)) += 1;
    }
    CHECK(chi_square_z(observed, chances) < 4);
}

void check_continuous(std::vector<double> values, const std::function<double(double)>& cdf) {
    constexpr int classes = 200;
    for (double& value : values) {
        value = std::min(cdf(value) * classes, classes - 1.0);
    }
    check_discrete(values, std::vector<double>(classes, 1.0 / classes));
}

double gamma_cdf(double shape, double x) {
    double term = std::exp(shape * std::log(x) - x - std::lgamma(shape + 1));
    double sum = term;
    for (int k = 1; term > 1e-12 * sum; ++k) {
        term *= x / (shape + k);
        sum += term;
    }
    return sum;
}

}  // namespace

TEST_CASE("uniform and normal draws") {
    on_each_instruction_set([] {
        check_continuous(draws(Distribution::uniform), [](double x) { return x; });
        check_continuous(draws(Distribution::normal),
                         [](double x) { return 0.5 * std::erfc(-x / std::sqrt(2.0)); });
    });
}

TEST_CASE("gamma draws") {
    on_each_instruction_set([] {
        for (const double shape : {0.1, 1.0, 3.5, 100.0}) {
            CAPTURE(shape);
            check_continuous(draws(Distribution::gamma, shape),
                             [=](double x) { return gamma_cdf(shape, x); });
        }
    });
}

TEST_CASE("Poisson draws") {
    on_each_instruction_set([] {
        for (const double mean : {0.02, 3.0, 20.0, 44.9, 45.0, 3000.0}) {
            CAPTURE(mean);
            std::vector<double> chances(4000);
            for (std::size_t i = 0; i < chances.size(); ++i) {
                const auto k = static_cast<double>(i);
                chances[i] = std::exp(k * std::log(mean) - mean - std::lgamma(k + 1));
            }
            check_discrete(draws(Distribution::poisson, mean), chances);
        }
    });
}

TEST_CASE("binomial draws") {
    on_each_instruction_set([] {
        for (const auto& [trials, p] : {std::pair{1, 0.3}, {60, 0.5}, {40, 0.97}, {100000, 1e-4}}) {
            check_discrete(draws(Distribution::binomial, trials, p), binomial_chances(trials, p));
        }
    });
}
