// The lanes, in a copy of their own.
#define CELLSENSE_ISA under_test

#include "simd/random.hpp"
#include "support.hpp"

using namespace cellsense::under_test;

namespace {

double first(const Real<1>& x) {
    double values[Real<1>::lanes];
    x.store(values);
    return values[0];
}

}  // namespace

TEST_CASE("elementary functions agree with the C library") {
    for (int i = -2000; i <= 280; ++i) {
        const double x = std::pow(10.0, i / 100.0);
        CAPTURE(x);
        CHECK(first(exp(Real<1>(-x))) == near(std::exp(-x), 2e-15));
        CHECK(first(expm1(Real<1>(-x))) == near(std::expm1(-x), 2e-15));
        const Exponential<1> rough = rough_exponential(Real<1>(-x));
        CHECK(first(rough.value) == near(std::exp(-x), 2e-8 * x + 2e-15));
        CHECK(first(rough.minus_one) == near(std::expm1(-x), 2e-8));
        CHECK(first(log1p(Real<1>(x))) == near(std::log1p(x), 2e-15));
        CHECK(first(log(Real<1>(1.001 * x))) == near(std::log(1.001 * x), 2e-15));
        const double angle = std::fmod(x, pi) - pi / 2;
        CHECK(std::abs(first(direction(Real<1>(angle)).cos) - std::cos(angle)) < 2e-15);
        CHECK(std::abs(first(direction(Real<1>(angle)).sin) - std::sin(angle)) < 2e-15);
    }
}

#ifdef CELLSENSE_VECTOR_TYPES
TEST_CASE("rough normal draws are Box and Muller's, in single precision") {
    Random<1> random(Streams<1>(1, 0, 1));
    Streams<1> words = random.streams;
    double worst = 0;
    for (int i = 0; i < 20000; ++i) {
        const std::uint64_t radii = words.bits().r[0][0];
        const std::uint64_t angles = words.bits().r[0][0];
        double drawn[4];
        for (int k = 3; k >= 0; --k) {
            drawn[k] = first(random.rough_normal());
        }
        for (const unsigned half : {0U, 1U}) {
            const auto u = static_cast<std::uint32_t>(radii >> (32 * half));
            const auto turn = static_cast<std::int32_t>(angles >> (32 * half));
            const double radius = std::sqrt(-2 * std::log((u + 0.5) * 0x1p-32));
            const double angle = pi * (turn * 0x1p-32);
            const double side = turn % 2 == 0 ? 1 : -1;
            const double error = std::hypot(drawn[half] - radius * std::sin(angle),
                                            drawn[2 + half] - side * radius * std::cos(angle));
            // Near 0, the radius magnifies the rounding of its uniform.
            worst = std::fmax(worst, error / (radius + 0.1 / radius));
        }
    }
    CHECK(worst < 1e-6);
}
#endif

TEST_CASE("the stream is SFC64") {
    // From numpy.random.SFC64 with the state (1, 2, 3, 1), after 1,000 draws.
    Streams<1> streams(Bits<1>(1), Bits<1>(2), Bits<1>(3));
    for (int i = 0; i < 1000; ++i) {
        streams.bits();
        streams.bits(0);
    }
    CHECK_FALSE(any(streams.bits() ^ 18018105210398813935ULL));
}
