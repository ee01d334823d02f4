// Eq. 23 over arrays: one pass that checks the inputs as it reads them.
#pragma once

#include "broadcast.hpp"
#include "kernels/lanes.hpp"
#include "sensing_error.hpp"

namespace cellsense::CELLSENSE_ISA {

// `Only` is the one input that varies along the run, as in a row of a grid; the compiler then lifts
// all that the others determine out of the loop. Otherwise it is `several`.
inline constexpr int several = -1;

template <int Only>
class SnrPass {
    using R = Real<1>;

public:
    static bool evaluate(const Run& run, double* out) {
        SnrPass pass(run);
        const std::size_t whole = run.size - run.size % R::lanes;
        pass.fill<false>(whole, out);
        if (any(~pass.usual_)) {
            pass.fill<true>(whole, out);
        }
        return !any(~pass.valid_) && finish(run, whole, out);
    }

private:
    explicit SnrPass(const Run& run) {
        for (int k = 0; k < snr_arity; ++k) {
            const R first = run.data[k][0];
            valid_ = valid_ & snr_parameters[k].domain.contains(first);
            first.store(constants_[k]);
            // A constant is read again and again from one place.
            sources_[k] = run.varies[k] ? run.data[k] : constants_[k];
            moving_[k] = run.varies[k] ? ~std::size_t{0} : 0;
        }
    }

    // The quick pass only notes whether anything was unusual: a bad value, a zero or an infinity.
    // The careful one then sorts that out.
    template <bool Careful>
    CELLSENSE_FLATTEN void fill(std::size_t size, double* out) {
        R fixed[snr_arity];
        for (int k = 0; k < snr_arity; ++k) {
            fixed[k] = R::load(constants_[k]);
        }
        Mask<1> fine = every_lane;
        for (std::size_t i = 0; i < size; i += R::lanes) {
            const auto input = [&](int k) {
                if (Only != several && k != Only) {
                    return fixed[k];
                }
                const R value = R::load(sources_[k] + (Only == several ? i & moving_[k] : i));
                const Domain& domain = snr_parameters[k].domain;
                fine = fine & (Careful ? domain.contains(value)
                                       : (value >= domain.low) & (value <= domain.high));
                return value;
            };
            const SensingError<R> error =
                sensing_error<R>({input(0), input(1), input(2), input(3), input(4), input(5),
                                  input(6), input(7), input(8)});
            const R quick = error.quick_snr();
            if constexpr (Careful) {
                select(quick > 0.0, quick, error.snr()).store(out + i);
            } else {
                fine = fine & (quick > 0.0);
                quick.store(out + i);
            }
        }
        (Careful ? valid_ : usual_) = valid_ & fine;
    }

    // The last few elements, padded to a whole register.
    static bool finish(const Run& run, std::size_t done, double* out) {
        if (done == run.size) {
            return true;
        }
        double padded[snr_arity + 1][R::lanes];
        Run tail = run;
        tail.size = R::lanes;
        for (int k = 0; k < snr_arity; ++k) {
            for (std::size_t lane = 0; lane < R::lanes; ++lane) {
                padded[k][lane] = run.at(k, done + lane < run.size ? done + lane : done);
            }
            tail.data[k] = padded[k];
        }
        const bool valid = evaluate(tail, padded[snr_arity]);
        std::memcpy(out + done, padded[snr_arity], (run.size - done) * sizeof(double));
        return valid;
    }

    double constants_[snr_arity][R::lanes] = {};
    const double* sources_[snr_arity] = {};
    std::size_t moving_[snr_arity] = {};
    Mask<1> valid_ = every_lane;
    Mask<1> usual_ = every_lane;
};

inline bool snr_kernel(const Run& run, double* out) {
    constexpr bool (*along[snr_arity])(const Run&, double*) = {
        SnrPass<0>::evaluate, SnrPass<1>::evaluate, SnrPass<2>::evaluate,
        SnrPass<3>::evaluate, SnrPass<4>::evaluate, SnrPass<5>::evaluate,
        SnrPass<6>::evaluate, SnrPass<7>::evaluate, SnrPass<8>::evaluate};
    int varying = 0;
    int last = 0;
    for (int k = 0; k < snr_arity; ++k) {
        varying += run.varies[k] ? 1 : 0;
        last = run.varies[k] ? k : last;
    }
    return varying == 1 ? along[last](run, out) : SnrPass<several>::evaluate(run, out);
}

}  // namespace cellsense::CELLSENSE_ISA
