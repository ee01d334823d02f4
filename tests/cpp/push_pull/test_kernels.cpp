// The insides of the kernels, in a copy of their own.
#define CELLSENSE_ISA under_test

#include "push_pull/kernels/gillespie.hpp"
#include "support.hpp"

using cellsense::Molecules;
using cellsense::Rates;
using namespace cellsense::under_test;

TEST_CASE("Gillespie is exact however often its bound is outgrown") {
    // From empty receptors, at a rate that grows with every binding. The readout starts inactive
    // and ignores the receptors, so both counts are binomial at any time.
    const Molecules molecules{Rates{2, 9, 0, 30, 0, 4}, 40, 25};
    const double duration = 0.08;
    const std::atomic<bool> cancelled{false};
    for (const double headroom : {0.0, Gillespie<2>::usual_headroom}) {
        CAPTURE(headroom);
        Random<2> random(Streams<2>(1, 0, Real<2>::lanes));
        std::vector<double> RL(41);
        std::vector<double> x(26);
        for (std::size_t done = 0; done < 40000; done += Real<2>::lanes) {
            Counts<2> counts{0.0, 0.0};
            Gillespie<2>(molecules, 1.0, headroom).advance(counts, duration, random, cancelled);
            double values[2][Real<2>::lanes];
            counts.RL.store(values[0]);
            counts.x_active.store(values[1]);
            for (std::size_t lane = 0; lane < Real<2>::lanes; ++lane) {
                RL.at(static_cast<std::size_t>(values[0][lane])) += 1;
                x.at(static_cast<std::size_t>(values[1][lane])) += 1;
            }
        }
        CHECK(chi_square_z(RL, binomial_chances(40, -std::expm1(-11 * duration) * 2 / 11)) < 4);
        CHECK(chi_square_z(x, binomial_chances(25, -std::expm1(-34 * duration) * 4 / 34)) < 4);
    }
}

TEST_CASE("single precision changes no decision") {
    using R = Real<3>;
    struct Case {
        Molecules molecules;
        double RL, x_active;
        double excess;  // of the bound over the first total
        bool outgrown;
    };
    const Case cases[] = {{{Rates{50, 50, 1e-3, 5, 0, 0}, 1e4, 1e4}, 5000, 5000, 0.01, false},
                          {{Rates{5, 95, 1e-3, 9, 2e-3, 0.1}, 1e4, 1e4}, 500, 500, 0.04, true},
                          {{Rates{3, 7, 1e-15, 1, 0, 0}, 1e15, 1e15}, 3e14, 4e14, 1e-4, false},
                          {{Rates{3, 7, 1e-7, 1, 0, 0}, 3e7, 9e6}, 2e7, 4e6, 1e-4, false},
                          {{Rates{1, 1e30, 1e30, 1, 0, 0}, 3, 50}, 0, 50, 3, true}};
    for (const Case& c : cases) {
        CAPTURE(c.RL);
        const R binding = c.molecules.rates.k1;
        const Counts<3> start{c.RL, c.x_active};
        const R bound = propensities_at(c.molecules, binding, start).total() * (1 + c.excess);
        bool outgrown = false;
        for (std::uint64_t seed = 0; seed < 20; ++seed) {
            Streams<3> streams(seed, 0, R::lanes);
            const R candidates = nearest(10000.0 * uniform(streams.bits()));
            CandidateRun<3> quick(c.molecules, binding, bound, candidates);
            CandidateRun<3> plain = quick;
            Counts<3> a = start;
            Counts<3> b = start;
            quick.spend(a, streams, 1);
            plain.spend(b, streams, 1000000);
            CHECK_FALSE(any(~((a.RL == b.RL) & (a.x_active == b.x_active))));
            CHECK_FALSE(any(~(quick.spent() == plain.spent())));
            CHECK_FALSE(any(quick.outgrown() ^ plain.outgrown()));
            outgrown = outgrown || any(plain.outgrown());
        }
        CHECK(outgrown == c.outgrown);
    }
}
