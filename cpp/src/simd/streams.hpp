// Random streams, one to a lane: Doty-Humphrey's SFC64, which needs no multiplication.
//
// A lane's stream may advance only for reasons of its own, or a replica would depend on its
// neighbours. Draws that only some lanes need therefore take a mask.
#pragma once

#include "simd/elementary.hpp"

namespace cellsense::CELLSENSE_ISA {

template <int K>
class Streams {
public:
    // Lanes past `count` repeat the last replica, so they never make the others wait.
    Streams(std::uint64_t seed, std::size_t first_replica, std::size_t count) : counter_(1) {
        std::uint64_t words[3][Real<K>::lanes];
        for (std::size_t lane = 0; lane < Real<K>::lanes; ++lane) {
            const std::uint64_t replica = first_replica + (lane < count ? lane : count - 1);
            // The first two words are one-to-one in (seed, replica), so no two streams are equal.
            words[0][lane] = scramble(seed);
            words[1][lane] = scramble(words[0][lane] ^ scramble(~replica));
            words[2][lane] = scramble(words[1][lane]);
        }
        std::memcpy(a_.r, words[0], sizeof(a_));
        std::memcpy(b_.r, words[1], sizeof(b_));
        std::memcpy(c_.r, words[2], sizeof(c_));
        for (int i = 0; i < 12; ++i) {
            bits();
        }
    }

    Streams(const Bits<K>& a, const Bits<K>& b, const Bits<K>& c)
        : a_(a), b_(b), c_(c), counter_(1) {}

    // New streams for one use. They may run on in every lane, since nothing is drawn from them
    // afterwards.
    CELLSENSE_INLINE Streams fork(const Mask<K>& lanes) {
        const Streams before = *this;
        const Bits<K> a = bits();
        const Bits<K> b = bits();
        const Bits<K> c = bits();
        keep_only(lanes, before);
        return {a, b, c};
    }

    // The next `count` words of register i, passed to use(index, bits).
    template <class Use>
    CELLSENSE_INLINE void generate(int i, int count, const Use& use) {
        Streams<1> one(part(a_, i), part(b_, i), part(c_, i));
        one.counter_ = part(counter_, i);
        for (int index = 0; index < count; ++index) {
            use(index, one.bits());
        }
        set_part(a_, i, one.a_);
        set_part(b_, i, one.b_);
        set_part(c_, i, one.c_);
        set_part(counter_, i, one.counter_);
    }

    CELLSENSE_INLINE Bits<K> bits() {
        const Bits<K> result = a_ + b_ + counter_;
        counter_ = counter_ + 1;
        a_ = b_ ^ (b_ >> 11);
        b_ = c_ + (c_ << 3);
        c_ = rotate_left_24(c_) + result;
        return result;
    }

    CELLSENSE_INLINE Bits<K> bits(const Mask<K>& lanes) {
        const Streams before = *this;
        const Bits<K> result = bits();
        keep_only(lanes, before);
        return result;
    }

private:
    template <int>
    friend class Streams;

    CELLSENSE_INLINE void keep_only(const Mask<K>& lanes, const Streams& before) {
        a_ = select(lanes, a_, before.a_);
        b_ = select(lanes, b_, before.b_);
        c_ = select(lanes, c_, before.c_);
        counter_ = select(lanes, counter_, before.counter_);
    }

    // SplitMix64's mixing function.
    static std::uint64_t scramble(std::uint64_t x) {
        x += 0x9e3779b97f4a7c15;
        x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9;
        x = (x ^ (x >> 27U)) * 0x94d049bb133111eb;
        return x ^ (x >> 31U);
    }

    Bits<K> a_, b_, c_, counter_;
};

// Uniform on the open interval (0, 1), from the top 52 bits.
template <int K>
CELLSENSE_INLINE Real<K> uniform(const Bits<K>& bits) {
    return Real<K>::from_bits((bits >> 12) | Real<K>(1.0).bits()) - (1 - 0x1p-53);
}

}  // namespace cellsense::CELLSENSE_ISA
