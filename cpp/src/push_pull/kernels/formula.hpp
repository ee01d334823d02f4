// Eq. 23 over arrays: one pass that checks the inputs as it reads them.
#pragma once

#include "push_pull/sensing_error.hpp"
#include "simd/lanes.hpp"
#include "support/broadcast.hpp"

namespace cellsense::CELLSENSE_ISA {

// Bit k is set if input k varies along a run. The compiler lifts all that the other inputs
// determine out of the loop.
using InputSet = unsigned;

// Whether all values lie between 2^-64 and 2^64, or between 2^-64 and 1 for fractions. Either range
// spans a power of two in the bit patterns, so a check is two integer operations.
class UsualRange {
public:
    CELLSENSE_INLINE void see(int input, const Real<1>& values) {
        const double high = snr_parameters[input].domain.high;
        // One pattern up, where 1 itself is allowed.
        const Bits<1> offset = values.bits() - (Real<1>(0x1p-64).bits() + (high == 1 ? 1U : 0U));
        Bits<1>& seen = high > 1 ? magnitudes_ : fractions_;
        seen = seen | offset;
    }

    [[nodiscard]] CELLSENSE_INLINE bool held() const {
        // What is left above the range is small, and compares as a number beside the bits of 1.
        const Bits<1> excess = (magnitudes_ >> (52 + 7)) | (fractions_ >> (52 + 6));
        return !any(Real<1>::from_bits(excess | Real<1>(1.0).bits()) > 1.0);
    }

private:
    Bits<1> magnitudes_ = 0, fractions_ = 0;
};

template <InputSet Varying>
class SnrPass {
    using R = Real<1>;

public:
    // Returns false if an input is out of its domain.
    static bool evaluate(const Run& run, double* out) {
        const SnrPass pass(run);
        const std::size_t whole = run.size - run.size % R::lanes;
        return (pass.quickly(whole, out) || pass.carefully(whole, out)) && finish(run, whole, out);
    }

private:
    explicit SnrPass(const Run& run) {
        for (int k = 0; k < snr_arity; ++k) {
            first_[k] = run.data[k][0];
            sources_[k] = run.data[k];
        }
    }

    static constexpr bool varies(unsigned k) { return ((Varying >> k) & 1U) != 0; }

    // Calls use(i, error) for each register of elements, and see(k, values) for what varies.
    template <class See, class Use>
    CELLSENSE_INLINE void sweep(std::size_t size, const See& see, const Use& use) const {
        const SnrPass local = *this;  // which no store to the output can change
        for (std::size_t i = 0; i < size; i += R::lanes) {
            const auto input = [&](int k) {
                if (!varies(k)) {
                    return R(local.first_[k]);
                }
                const double* source = local.sources_[k] + i;
                // The processor loses track of this many streams by itself.
                if constexpr ((Varying & (Varying - 1)) != 0) {
                    native::prefetch(source, 1024);
                }
                R values = R::load(source);
                see(k, values);
                return values;
            };
            use(i, sensing_error_of<R>(input));
        }
    }

    // Returns false if an input was unusual. Usual ones are valid, and cannot overflow the formula.
    CELLSENSE_FLATTEN bool quickly(std::size_t size, double* out) const {
        UsualRange range;
        for (int k = 0; k < snr_arity; ++k) {
            range.see(k, first_[k]);
        }
        if (size == 0 || !range.held()) {
            return false;
        }
        // Dividing one turn late keeps the processor from waiting on a long chain of operations.
        Fraction<R> pending{1.0, 1.0};
        double* target = out;
        const auto see = [&](int k, const R& values) { range.see(k, values); };
        sweep(size, see, [&](std::size_t i, const SensingError<R>& error) {
            const Fraction<R> next = error.quick_snr();
            pending.value().store(target);
            pending = next;
            target = out + i;
        });
        pending.value().store(target);
        return range.held();
    }

    CELLSENSE_FLATTEN bool carefully(std::size_t size, double* out) const {
        Mask<1> valid = every_lane;
        const auto see = [&](int k, const R& values) {
            valid = valid & snr_parameters[k].domain.contains(values);
        };
        for (int k = 0; k < snr_arity; ++k) {
            see(k, first_[k]);
        }
        sweep(size, see, [&](std::size_t i, const SensingError<R>& error) {
            const R quick = error.quick_snr().value();
            select(quick > 0.0, quick, error.snr()).store(out + i);
        });
        return !any(~valid);
    }

    // The last few elements, padded to whole registers.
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

    double first_[snr_arity] = {};
    const double* sources_[snr_arity] = {};
};

// Takes the first pass that covers the inputs that vary.
template <InputSet First, InputSet... Rest>
bool first_covering(InputSet varying, const Run& run, double* out) {
    if constexpr (sizeof...(Rest) > 0) {
        if ((varying & ~First) != 0) {
            return first_covering<Rest...>(varying, run, out);
        }
    }
    if (varying == First) {
        return SnrPass<First>::evaluate(run, out);
    }
    // The pass would step through some constants, so they are repeated, a piece at a time.
    constexpr std::size_t piece = 256;
    double repeated[snr_arity][piece];
    Run part = run;
    for (int k = 0; k < snr_arity; ++k) {
        for (std::size_t i = 0; i < piece && i < run.size && !run.varies[k]; ++i) {
            repeated[k][i] = run.data[k][0];
        }
    }
    for (std::size_t done = 0; done < run.size; done += piece) {
        part.size = run.size - done < piece ? run.size - done : piece;
        for (int k = 0; k < snr_arity; ++k) {
            part.data[k] = run.varies[k] ? run.data[k] + done : repeated[k];
        }
        if (!SnrPass<First>::evaluate(part, out + done)) {
            return false;
        }
    }
    return true;
}

CELLSENSE_FLATTEN inline bool snr_row_kernel(const Run& run, const TimeTerms& terms, double* out) {
    using R = Real<1>;
    if (run.size < R::lanes) {
        return false;
    }
    Mask<1> good = every_lane;
    SensingError<R> error = sensing_error_of<R>([&](int k) {
        R value = run.data[k][0];
        good = good & snr_parameters[k].domain.contains(value);
        return value;
    });
    const TimeTerms local = terms;  // which no store to the output can change
    const auto evaluate = [&](std::size_t i) {
        native::prefetch(out + i, 1024);
        error.c_plus_r = R::load(local.c_plus_r + i);
        error.attenuation = R::load(local.attenuation + i);
        error.lag = R::load(local.lag + i);
        const R quick = error.quick_snr().value();
        good = good & (quick > 0.0);
        quick.store(out + i);
    };
    const std::size_t last = run.size - R::lanes;
    for (std::size_t i = 0; i < last; i += R::lanes) {
        evaluate(i);
    }
    evaluate(last);
    return !any(~good);
}

inline bool snr_kernel(const Run& run, double* out) {
    InputSet varying = 0;
    for (int k = 0; k < snr_arity; ++k) {
        varying |= run.varies[k] ? 1U << static_cast<unsigned>(k) : 0U;
    }
    // One input, as along a row of a grid; all but q and tau_L; and all.
    return first_covering<1, 2, 4, 8, 16, 32, 64, 128, 256, 127, 511>(varying, run, out);
}

}  // namespace cellsense::CELLSENSE_ISA
