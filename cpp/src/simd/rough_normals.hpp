// Box and Muller's transform in single precision: two random words give four normal draws.
#pragma once

#include "simd/singles.hpp"
#include "simd/streams.hpp"

#ifdef CELLSENSE_VECTOR_TYPES

namespace cellsense::CELLSENSE_ISA {

// They are good to 1e-6 of the radius of their pair, unless that is tiny. None is beyond 6.6.
template <int K>
CELLSENSE_NOINLINE void draw_rough_normals(Streams<K>& streams, Real<K> (&out)[4]) {
    using native::cast;
    using singles::Float, singles::Signed, singles::Unsigned;
    // The draws are made as whole multiples of this, which widen more cheaply than floats.
    constexpr float unit = 0x1p-27F;
    constexpr float squared = 1 / (unit * unit);
    constexpr std::int32_t root_half = 0x3f3504f3;
    const auto widen = [](native::Bits units) {
        // The last 32 bits of this number count units, from the most negative.
        const native::Real zero = native::Real{} + (0x1p52 + 0x1p31) * double{unit};
        return cast<native::Real>(units ^ cast<native::Bits>(zero)) - zero;
    };
    const Bits<K> radii = streams.bits();
    const Bits<K> angles = streams.bits();
    Float radius[K];
    CELLSENSE_UNROLL
    for (int i = 0; i < K; ++i) {
        // 2^31 times a uniform, split into 2^octaves and a mantissa between sqrt(1/2) and sqrt(2).
        const auto u =
            cast<Signed>(singles::to_float(cast<Signed>(cast<Unsigned>(radii.r[i]) >> 1 | 1)));
        const Signed octaves = (u - root_half) >> 23;
        const auto mantissa = cast<Float>(u - (octaves << 23));
        const Float s = (mantissa - 1) / (mantissa + 1);
        const Float y = s * s;
        const Float series =
            4.00000047F * squared + y * (1.33304515F * squared + y * (0.825906589F * squared));
        radius[i] =
            singles::to_float(31 - octaves) * static_cast<float>(2 * ln_2 * squared) - s * series;
    }
    CELLSENSE_UNROLL
    for (int i = 0; i < K; ++i) {
        radius[i] = native::sqrt(radius[i]);
    }
    CELLSENSE_UNROLL
    for (int i = 0; i < K; ++i) {
        // In right angles. The lowest bit picks the half plane.
        const Float x = singles::to_float(cast<Signed>(angles.r[i])) * 0x1p-31F;
        const Float y = x * x;
        const Float z = y * y;
        const Float sin = x * ((1.57079632F - 0.64596376F * y) +
                               z * ((0.0796899183F - 0.00467414384F * y) + z * 0.000151671704F));
        const Float cos = (0.999999953F - 1.2336982F * y) +
                          z * ((0.253650674F - 0.0208105152F * y) + z * 0.000858134467F);
        const Float pair[] = {sin,
                              cast<Float>(cast<Unsigned>(cos) ^ cast<Unsigned>(angles.r[i]) << 31)};
        for (int k = 0; k < 2; ++k) {
            const auto units =
                cast<native::Bits>(__builtin_convertvector(radius[i] * pair[k], Signed));
            out[2 * k].r[i] = widen(units & 0xffffffffU);
            out[2 * k + 1].r[i] = widen(units >> 32U);
        }
    }
}

}  // namespace cellsense::CELLSENSE_ISA

#endif
