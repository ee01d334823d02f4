// Runs instructions over lanes. Each serves a whole block, which pays for its dispatch.
#pragma once

#include "network/kernels/tables.hpp"
#include "simd/elementary.hpp"

namespace cellsense::CELLSENSE_ISA {

// Starts at 0. A library container would be compiled per instruction set.
template <class Value>
class Array {
public:
    explicit Array(Index size) : values_(new Value[static_cast<std::size_t>(size)]), size_(size) {
        clear();
    }
    Array(const Array&) = delete;
    Array& operator=(const Array&) = delete;
    ~Array() { delete[] values_; }

    CELLSENSE_INLINE Value& operator[](Index i) { return values_[i]; }
    CELLSENSE_INLINE const Value& operator[](Index i) const { return values_[i]; }
    [[nodiscard]] CELLSENSE_INLINE Index size() const { return size_; }
    [[nodiscard]] CELLSENSE_INLINE Value* data() { return values_; }

    CELLSENSE_NOINLINE void clear() {
        for (Index i = 0; i < size_; ++i) {
            values_[i] = Value(0);
        }
    }
    CELLSENSE_NOINLINE void assign(const Array& other) {
        for (Index i = 0; i < size_; ++i) {
            values_[i] = other.values_[i];
        }
    }

private:
    Value* values_;
    Index size_;
};

template <int K>
using Reals = Array<Real<K>>;

inline constexpr double unbounded = 1e300;
inline constexpr double never = HUGE_VAL;

// The nearest whole number, of any size.
template <int K>
CELLSENSE_INLINE Real<K> whole(const Real<K>& x) {
    return select(abs(x) < 0x1p51, nearest(x), x);
}

template <int K>
CELLSENSE_INLINE Real<K> floor(const Real<K>& x) {
    const Real<K> near = whole(x);
    return near - where(near > x, Real<K>(1.0));
}

// Calls visit(lane) for each of these lanes.
template <int K, class Visit>
void for_each_lane(const Mask<K>& lanes, const Visit& visit) {
    double chosen[Real<K>::lanes];
    where(lanes, Real<K>(1.0)).store(chosen);
    for (std::size_t lane = 0; lane < Real<K>::lanes; ++lane) {
        if (chosen[lane] != 0) {
            visit(lane);
        }
    }
}

template <int K>
double in_lane(const Real<K>& x, std::size_t lane) {
    double values[Real<K>::lanes];
    x.store(values);
    return values[lane];
}

// Where the vector functions do not reach, a lane is worked out alone.
template <int K>
CELLSENSE_NOINLINE Real<K> function(Operation operation, const Real<K>& a, const Real<K>& b) {
    Real<K> result = 0.0;
    Mask<K> served = 0;
    if (operation == Operation::exp) {
        result = exp(a);
        served = abs(a) <= 700.0;
    } else if (operation == Operation::log || operation == Operation::power) {
        result = log(a);
        served = (a >= 1 / unbounded) & (a <= unbounded);
        if (operation == Operation::power) {
            const Mask<K> zero = (a == 0.0) & (b > 0.0);
            served = zero | (served & (abs(b * result) <= 700.0));
            result = where(~zero, exp(b * result));
        }
    }
    if (!any(~served)) {
        return result;
    }
    double values[Real<K>::lanes];
    result.store(values);
    for_each_lane(~served, [&](std::size_t lane) {
        values[lane] = apply(operation, in_lane(a, lane), in_lane(b, lane), 0);
    });
    return Real<K>::load(values);
}

template <int K>
CELLSENSE_NOINLINE void interpret(const Code& code, Real<K>* registers) {
    using R = Real<K>;
    using Op = Operation;
    for (const Instruction& instruction : code) {
        const R& a = registers[instruction.a];
        const R& b = registers[instruction.b];
        R& target = registers[instruction.target];
        // clang-format off
        switch (instruction.operation) {
            case Op::add: target = a + b; break;
            case Op::subtract: target = a - b; break;
            case Op::multiply: target = a * b; break;
            case Op::divide: target = a / b; break;
            case Op::min: target = select(a <= a, min(a, b), a); break;  // NOLINT(*-redundant-*): NaN
            case Op::max: target = select(a <= a, max(a, b), a); break;  // NOLINT(*-redundant-*): NaN
            case Op::less: target = where(a < b, R(1.0)); break;
            case Op::less_equal: target = where(a <= b, R(1.0)); break;
            case Op::equal: target = where(a == b, R(1.0)); break;
            case Op::choose: target = select(a == 0.0, registers[instruction.c], b); break;
            case Op::sqrt: target = sqrt(a); break;
            case Op::abs: target = abs(a); break;
            case Op::floor: target = floor(a); break;
            default: target = function(instruction.operation, a, b);
        }
        // clang-format on
    }
}

}  // namespace cellsense::CELLSENSE_ISA
