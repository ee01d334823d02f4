// The estimators for measured cells, on small tables of awkward shapes.
#include <doctest/doctest.h>

#include <cmath>
#include <random>
#include <stdexcept>

#include "sampling/measured.hpp"
#include "sampling/stretches.hpp"

using namespace cellsense;

TEST_CASE("stretches cover every sample once, in several groups") {
    for (const Edges& edges : {Edges{0, 16}, Edges{0, 1, 2, 3, 4, 5, 900}, Edges{0, 9, 18, 27}}) {
        for (const std::size_t groups : {4U, 7U, 64U}) {
            const std::vector<Stretch> parts = stretches(edges, groups);
            std::vector<int> seen(edges.back());
            for (const Stretch& part : parts) {
                for (std::size_t i = part.begin; i < part.end; ++i) {
                    ++seen[i];
                }
            }
            CHECK(seen == std::vector<int>(edges.back(), 1));
            CHECK(parts.back().group >= 2);
            CHECK(parts.back().group < groups);
        }
    }
}

TEST_CASE("a uniform input in uniform noise of its own width gives half a nat, gaps or not") {
    std::mt19937_64 engine(1);  // NOLINT(*-msc32-c,*-msc51-cpp,*-random-generator-seed)
    const auto uniform = [&] { return static_cast<double>(engine() >> 11U) * 0x1p-53; };
    constexpr std::size_t size = 6000;
    std::vector<double> L(size);
    std::vector<double> x(size);
    for (std::size_t i = 0; i < size; ++i) {
        L[i] = uniform();
        x[i] = i % 3 == 0 ? std::nan("") : L[i] + uniform();
    }
    for (const std::size_t cells : {1U, 10U, 6000U}) {
        const MeasuredInformation found =
            estimate_information(L.data(), x.data(), cells, size / cells);
        CHECK(found.samples == 4000);
        CHECK(std::abs(found.bits.value - 0.5 / std::log(2.0)) < 3 * found.bits.standard_error);
    }
}

TEST_CASE("a few samples along a narrow ridge give its information") {
    constexpr std::size_t size = 600;
    std::mt19937_64 engine(1);  // NOLINT(*-random-generator-seed,cert-msc*)
    const auto uniform = [&] { return (static_cast<double>(engine() >> 11U) + 0.5) * 0x1p-53; };
    std::vector<double> L(size);
    std::vector<double> x(size);
    for (std::size_t i = 0; i < size; ++i) {
        const double radius = std::sqrt(-2 * std::log(uniform()));
        const double angle = 6.283185307179586 * uniform();
        L[i] = radius * std::cos(angle);
        x[i] = L[i] + radius * std::sin(angle) / std::sqrt(255.0);
    }
    const Measurement bits = estimate_information(L.data(), x.data(), size, 1).bits;
    CHECK(std::abs(bits.value - 4) < 3 * bits.standard_error);
    CHECK(bits.standard_error < 0.15);
}

TEST_CASE("doses that are told apart without fail give the logarithm of their number") {
    const std::vector<std::size_t> doses{0, 1, 2, 0, 1, 2, 0, 1, 2, 0, 1, 2};
    const std::vector<double> responses(doses.begin(), doses.end());
    std::vector<double> likelihoods(3 * doses.size(), 1e-12);
    for (std::size_t cell = 0; cell < doses.size(); ++cell) {
        likelihoods[3 * cell + doses[cell]] = 1;
    }
    CHECK(capacity(doses, responses.data()).bits.value == doctest::Approx(std::log2(3)));
    CHECK(capacity_bound(doses, likelihoods.data()).bits.value == doctest::Approx(std::log2(3)));
    CHECK_THROWS_AS(capacity({0, 0, 2, 2}, responses.data()), std::invalid_argument);
}
