// SIMD lanes with the arithmetic of plain numbers. This is the only file that knows an instruction
// set. Every operation is correctly rounded and none is fused, so a lane computes the same bits
// whatever the instruction set, the width or its neighbours.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#if defined(__GNUC__) || defined(__clang__)
#define CELLSENSE_VECTOR_TYPES
#endif

// With sanitizers, forced inlining would make the build take many minutes.
#if defined(CELLSENSE_VECTOR_TYPES) && !defined(__SANITIZE_ADDRESS__)
#define CELLSENSE_INLINE inline __attribute__((always_inline))
#define CELLSENSE_FLATTEN __attribute__((flatten))
#define CELLSENSE_NOINLINE __attribute__((noinline))
#define CELLSENSE_UNROLL _Pragma("GCC unroll 16")
#else
#define CELLSENSE_INLINE inline
#define CELLSENSE_FLATTEN
#define CELLSENSE_NOINLINE
#define CELLSENSE_UNROLL
#endif

namespace cellsense::CELLSENSE_ISA {

// One hardware register.
namespace native {

#ifdef CELLSENSE_VECTOR_TYPES
#ifdef __AVX512F__
inline constexpr std::size_t width = 8;
#elif defined(__AVX2__)
inline constexpr std::size_t width = 4;
#else
inline constexpr std::size_t width = 2;
#endif
using Real = double __attribute__((vector_size(8 * width)));
using Bits = std::uint64_t __attribute__((vector_size(8 * width)));
#else
inline constexpr std::size_t width = 1;
using Real = double;
using Bits = std::uint64_t;
#endif

template <class To, class From>
CELLSENSE_INLINE To cast(From from) {
#ifdef CELLSENSE_VECTOR_TYPES
    return reinterpret_cast<To>(from);
#else
    To to;
    std::memcpy(&to, &from, sizeof(To));
    return to;
#endif
}

// The result of a comparison, as all ones or all zeros.
template <class Comparison>
CELLSENSE_INLINE Bits mask(const Comparison& comparison) {
#ifdef CELLSENSE_VECTOR_TYPES
    return cast<Bits>(comparison);
#else
    return comparison ? ~Bits{} : Bits{};
#endif
}

CELLSENSE_INLINE Bits select(Bits condition, Bits yes, Bits no) {
#if defined(__AVX2__) && !defined(__AVX512F__)
    return cast<Bits>(_mm256_blendv_pd(cast<Real>(no), cast<Real>(yes), cast<Real>(condition)));
#else
    return (condition & yes) | (~condition & no);
#endif
}

CELLSENSE_INLINE Bits swap_halves(Bits x) {
#if defined(__AVX2__) && !defined(__AVX512F__)
    return cast<Bits>(_mm256_shuffle_epi32(cast<__m256i>(x), 0xb1));
#else
    return (x << 32U) | (x >> 32U);
#endif
}

CELLSENSE_INLINE Bits rotate_left_24(Bits x) {
#if defined(__AVX2__) && !defined(__AVX512F__)
    constexpr std::uint64_t low = 0x0403020100070605;
    constexpr std::uint64_t high = low + 0x0808080808080808;
    const Bits order{low, high, low, high};
    return cast<Bits>(_mm256_shuffle_epi8(cast<__m256i>(x), cast<__m256i>(order)));
#else
    return (x << 24U) | (x >> 40U);
#endif
}

// The low 32 bits of one, and the high 32 of the other.
CELLSENSE_INLINE Bits join(Bits low, Bits high) {
#if defined(__AVX2__) && !defined(__AVX512F__)
    return cast<Bits>(_mm256_blend_epi32(cast<__m256i>(low), cast<__m256i>(high), 0xaa));
#else
    return (low & 0xffffffffU) | (high & 0xffffffff00000000U);
#endif
}

CELLSENSE_INLINE Real sqrt(Real x) {
#ifdef __AVX512F__
    return _mm512_maskz_sqrt_pd(0xff, x);
#elif defined(__AVX2__)
    return _mm256_sqrt_pd(x);
#elif defined(CELLSENSE_VECTOR_TYPES)
    return Real{__builtin_sqrt(x[0]), __builtin_sqrt(x[1])};
#else
    return std::sqrt(x);
#endif
}

#ifdef CELLSENSE_VECTOR_TYPES
// For simd/singles.hpp.
using Float = float __attribute__((vector_size(8 * width)));

CELLSENSE_INLINE Float sqrt(Float x) {
#ifdef __AVX512F__
    return _mm512_maskz_sqrt_ps(0xffff, x);
#elif defined(__AVX2__)
    return _mm256_sqrt_ps(x);
#else
    return Float{__builtin_sqrtf(x[0]), __builtin_sqrtf(x[1]), __builtin_sqrtf(x[2]),
                 __builtin_sqrtf(x[3])};
#endif
}
#endif

// Both give b where a is NaN.
#ifdef __AVX512F__
CELLSENSE_INLINE Real min(Real a, Real b) { return _mm512_maskz_min_pd(0xff, a, b); }
CELLSENSE_INLINE Real max(Real a, Real b) { return _mm512_maskz_max_pd(0xff, a, b); }
#elif defined(__AVX2__)
CELLSENSE_INLINE Real min(Real a, Real b) { return _mm256_min_pd(a, b); }
CELLSENSE_INLINE Real max(Real a, Real b) { return _mm256_max_pd(a, b); }
#else
CELLSENSE_INLINE Real min(Real a, Real b) { return a < b ? a : b; }
CELLSENSE_INLINE Real max(Real a, Real b) { return a > b ? a : b; }
#endif

// Adds 1 where a < b.
CELLSENSE_INLINE Bits raise_if_less(Bits count, Real a, Real b) {
#ifdef __AVX512F__
    const auto before = cast<__m512i>(count);
    const __mmask8 less = _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
    return cast<Bits>(_mm512_mask_add_epi64(before, less, before, _mm512_set1_epi64(1)));
#else
    return count - mask(a < b);
#endif
}

CELLSENSE_INLINE bool any(Bits condition) {
#ifdef __AVX512F__
    return _mm512_movepi64_mask(cast<__m512i>(condition)) != 0;
#elif defined(__AVX2__)
    return _mm256_movemask_pd(cast<Real>(condition)) != 0;
#elif defined(CELLSENSE_VECTOR_TYPES)
    return (condition[0] | condition[1]) != 0;
#else
    return condition != 0;
#endif
}

// A hint, which may point past the end of an array.
CELLSENSE_INLINE void prefetch([[maybe_unused]] const void* data,
                               [[maybe_unused]] std::size_t bytes_ahead) {
#ifdef CELLSENSE_VECTOR_TYPES
    const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(data) + bytes_ahead;
    __builtin_prefetch(reinterpret_cast<const void*>(address));  // NOLINT(*-int-to-ptr)
#endif
}

}  // namespace native

// Builds a Result whose register i is the expression.
#define CELLSENSE_EACH(Result, expression) \
    Result result;                         \
    for (int i = 0; i < K; ++i) {          \
        result.r[i] = (expression);        \
    }                                      \
    return result

// K registers side by side. Their chains of dependent instructions overlap in the processor.
template <class Register, int K>
struct Registers {
    Register r[K];

    // Copied register by register. GCC would move the bytes through memory in narrower pieces, and
    // reading those back as a whole register stalls.
    Registers() = default;
    ~Registers() = default;
    CELLSENSE_INLINE Registers(const Registers& other) { *this = other; }
    CELLSENSE_INLINE Registers& operator=(const Registers& other) {  // NOLINT(*-self-assignment)
        for (int i = 0; i < K; ++i) {
            r[i] = other.r[i];
        }
        return *this;
    }
};

template <int K>
struct Bits : Registers<native::Bits, K> {
    using Registers<native::Bits, K>::r;

    Bits() = default;
    CELLSENSE_INLINE Bits(std::uint64_t value) {  // NOLINT(*-explicit-*): constants mix with lanes
        for (int i = 0; i < K; ++i) {
            r[i] = native::Bits{} + value;
        }
    }

    using In = const Bits&;
    friend CELLSENSE_INLINE Bits operator+(In a, In b) { CELLSENSE_EACH(Bits, a.r[i] + b.r[i]); }
    friend CELLSENSE_INLINE Bits operator-(In a, In b) { CELLSENSE_EACH(Bits, a.r[i] - b.r[i]); }
    friend CELLSENSE_INLINE Bits operator&(In a, In b) { CELLSENSE_EACH(Bits, a.r[i] & b.r[i]); }
    friend CELLSENSE_INLINE Bits operator|(In a, In b) { CELLSENSE_EACH(Bits, a.r[i] | b.r[i]); }
    friend CELLSENSE_INLINE Bits operator^(In a, In b) { CELLSENSE_EACH(Bits, a.r[i] ^ b.r[i]); }
    friend CELLSENSE_INLINE Bits operator~(In a) { CELLSENSE_EACH(Bits, ~a.r[i]); }
    friend CELLSENSE_INLINE Bits operator<<(In a, int n) { CELLSENSE_EACH(Bits, a.r[i] << n); }
    friend CELLSENSE_INLINE Bits operator<<(In a, In n) { CELLSENSE_EACH(Bits, a.r[i] << n.r[i]); }
    friend CELLSENSE_INLINE Bits operator>>(In a, int n) { CELLSENSE_EACH(Bits, a.r[i] >> n); }
    friend CELLSENSE_INLINE Bits swap_halves(In a) {
        CELLSENSE_EACH(Bits, native::swap_halves(a.r[i]));
    }
    friend CELLSENSE_INLINE Bits rotate_left_24(In a) {
        CELLSENSE_EACH(Bits, native::rotate_left_24(a.r[i]));
    }
    friend CELLSENSE_INLINE Bits join(In low, In high) {
        CELLSENSE_EACH(Bits, native::join(low.r[i], high.r[i]));
    }
    friend CELLSENSE_INLINE Bits select(In condition, In yes, In no) {
        CELLSENSE_EACH(Bits, native::select(condition.r[i], yes.r[i], no.r[i]));
    }
    friend CELLSENSE_INLINE bool any(In condition) {
        native::Bits joined = condition.r[0];
        for (int i = 1; i < K; ++i) {
            joined |= condition.r[i];
        }
        return native::any(joined);
    }
};

// All ones in the lanes where a condition holds.
template <int K>
using Mask = Bits<K>;

inline constexpr std::uint64_t every_lane = ~std::uint64_t{0};

template <int K>
struct Real : Registers<native::Real, K> {
    using Registers<native::Real, K>::r;

    static constexpr std::size_t lanes = K * native::width;

    Real() = default;
    CELLSENSE_INLINE Real(double value) {  // NOLINT(*-explicit-*): constants mix with lanes
        for (int i = 0; i < K; ++i) {
            r[i] = value - native::Real{};
        }
    }

    CELLSENSE_INLINE static Real load(const double* source) {
        Real result;
        for (int i = 0; i < K; ++i) {
            native::Real value;
            std::memcpy(&value, source + i * native::width, sizeof(value));
            result.r[i] = value;
        }
        return result;
    }
    CELLSENSE_INLINE void store(double* target) const {
        for (int i = 0; i < K; ++i) {
            const native::Real value = r[i];
            std::memcpy(target + i * native::width, &value, sizeof(value));
        }
    }

    CELLSENSE_INLINE static Real from_bits(const Bits<K>& a) {
        CELLSENSE_EACH(Real, native::cast<native::Real>(a.r[i]));
    }
    [[nodiscard]] CELLSENSE_INLINE Bits<K> bits() const {
        CELLSENSE_EACH(Bits<K>, native::cast<native::Bits>(r[i]));
    }

    using In = const Real&;
    friend CELLSENSE_INLINE Real operator+(In a, In b) { CELLSENSE_EACH(Real, a.r[i] + b.r[i]); }
    friend CELLSENSE_INLINE Real operator-(In a, In b) { CELLSENSE_EACH(Real, a.r[i] - b.r[i]); }
    friend CELLSENSE_INLINE Real operator*(In a, In b) { CELLSENSE_EACH(Real, a.r[i] * b.r[i]); }
    friend CELLSENSE_INLINE Real operator/(In a, In b) { CELLSENSE_EACH(Real, a.r[i] / b.r[i]); }
    friend CELLSENSE_INLINE Real operator-(In a) { CELLSENSE_EACH(Real, -a.r[i]); }
    friend CELLSENSE_INLINE Real sqrt(In a) { CELLSENSE_EACH(Real, native::sqrt(a.r[i])); }
    friend CELLSENSE_INLINE Real min(In a, In b) {
        CELLSENSE_EACH(Real, native::min(a.r[i], b.r[i]));
    }
    friend CELLSENSE_INLINE Real max(In a, In b) {
        CELLSENSE_EACH(Real, native::max(a.r[i], b.r[i]));
    }

    friend CELLSENSE_INLINE Mask<K> operator<(In a, In b) {
        CELLSENSE_EACH(Mask<K>, native::mask(a.r[i] < b.r[i]));
    }
    friend CELLSENSE_INLINE Mask<K> operator<=(In a, In b) {
        CELLSENSE_EACH(Mask<K>, native::mask(a.r[i] <= b.r[i]));
    }
    friend CELLSENSE_INLINE Mask<K> operator==(In a, In b) {
        CELLSENSE_EACH(Mask<K>, native::mask(a.r[i] == b.r[i]));
    }
    friend CELLSENSE_INLINE Mask<K> operator>(In a, In b) { return b < a; }
    friend CELLSENSE_INLINE Mask<K> operator>=(In a, In b) { return b <= a; }

    friend CELLSENSE_INLINE Bits<K> raise_if_less(const Bits<K>& count, In a, In b) {
        CELLSENSE_EACH(Bits<K>, native::raise_if_less(count.r[i], a.r[i], b.r[i]));
    }

    friend CELLSENSE_INLINE Real select(const Mask<K>& condition, In yes, In no) {
        return from_bits(select(condition, yes.bits(), no.bits()));
    }
    // `value` where the condition holds, and 0 elsewhere.
    friend CELLSENSE_INLINE Real where(const Mask<K>& condition, In value) {
        return from_bits(condition & value.bits());
    }
};

#undef CELLSENSE_EACH

// Register i alone, for loops that are too tight to hold all K at once.
template <template <int> class Lanes, int K>
CELLSENSE_INLINE Lanes<1> part(const Lanes<K>& whole, int i) {
    Lanes<1> result;
    result.r[0] = whole.r[i];
    return result;
}

template <template <int> class Lanes, int K>
CELLSENSE_INLINE void set_part(Lanes<K>& whole, int i, const Lanes<1>& value) {
    whole.r[i] = value.r[0];
}

// Enough to hide the delay of a dependent instruction without running out of registers.
inline constexpr int wide = 4;

}  // namespace cellsense::CELLSENSE_ISA
