#include <cmath>

#include "network/paths/sampler.hpp"
#include "support.hpp"

using namespace cellsense;

TEST_CASE("path sampling meets an exact filter's rate, with a hidden species in both filters") {
    NetworkParts parts;
    parts.reactions = {
        {"make_S", {}, {{"S", 1}}, 1, Formula("S")},
        {"flip", {{"A", 1}}, {{"B", 1}}, "A", Formula("B")},
        {"make_X", {}, {{"X", 1}}, Formula("S") * (Formula("A") + "B") * 10, Formula("X") * 10}};
    parts.values = {{"S", 1}, {"X", 1}, {"A", 1}, {"B", 0}};
    parts.input = "S";
    parts.readout = Formula("X");
    const Measurement rate = sample_paths(Network(parts), {0.1, 1}).bits_per_second;
    CHECK(rate.standard_error <= 0.1 * rate.value);
    CHECK(std::abs(rate.value - 2.1039 / std::log(2.0)) < 3 * rate.standard_error);
}
