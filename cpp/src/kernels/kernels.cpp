// Compiled once per instruction set, each time into the namespace that CELLSENSE_ISA names.
//
// Code from outside that namespace must be inlined here and never emitted: the linker could
// otherwise hand an AVX copy of it to a processor without AVX. A test checks the symbols.
#include "dispatch.hpp"
#include "kernels/block.hpp"
#include "kernels/formula.hpp"
#include "kernels/optimum.hpp"

#define CELLSENSE_QUOTE(name) #name
#define CELLSENSE_NAME(name) CELLSENSE_QUOTE(name)

namespace cellsense::CELLSENSE_ISA {
namespace {

ReplicaBlock* new_block(const ReplicaBlock::Setup& setup) {
    if (setup.replicas <= Real<1>::lanes) {
        return new Block<1>(setup);
    }
    return new Block<wide>(setup);
}

Real<wide> draw_once(Random<wide>& random, Distribution distribution, double a, double b) {
    switch (distribution) {
        case Distribution::normal:
            return random.normal();
        case Distribution::poisson:
            return random.poisson(a, every_lane);
        case Distribution::gamma:
            return random.gamma(a, every_lane);
        case Distribution::binomial:
            return random.binomial(a, b, 1 - b, every_lane);
        default:
            return uniform(random.streams.bits());
    }
}

void draw(Distribution distribution, double a, double b, std::uint64_t seed, std::size_t rounds,
          double* out) {
    constexpr std::size_t lanes = Real<wide>::lanes;
    Random<wide> random(Streams<wide>(seed, 0, lanes));
    for (std::size_t i = 0; i < rounds; ++i) {
        draw_once(random, distribution, a, b).store(out + i * lanes);
    }
}

}  // namespace

extern const Kernels kernels;
const Kernels kernels{CELLSENSE_NAME(CELLSENSE_ISA),
                      Real<1>::lanes,
                      Real<wide>::lanes,
                      snr_kernel,
                      optimize_kernel,
                      new_block,
                      draw};

}  // namespace cellsense::CELLSENSE_ISA
