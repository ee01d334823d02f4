#include "network/graph.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <stdexcept>

namespace cellsense {
namespace {

using Op = Operation;

constexpr std::size_t most_nodes = 2000000;

std::uint64_t bits_of(double value) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof(bits));
    return bits;
}

bool simplifies(double value) { return value == 0 || value == 1; }

double factorial(double n) {
    if (n < 0 || n != std::floor(n)) {
        return std::numeric_limits<double>::quiet_NaN();
    }
    double product = 1;
    for (int k = 2; k <= n && k <= 171; ++k) {
        product *= k;
    }
    return product;
}

}  // namespace

double apply(Operation operation, double a, double b, double c) {
    // clang-format off
    switch (operation) {
        case Op::add: return a + b;
        case Op::subtract: return a - b;
        case Op::multiply: return a * b;
        case Op::divide: return a / b;
        case Op::power: return std::pow(a, b);
        case Op::min: return a < b || std::isnan(a) ? a : b;
        case Op::max: return a > b || std::isnan(a) ? a : b;
        case Op::less: return a < b ? 1 : 0;
        case Op::less_equal: return a <= b ? 1 : 0;
        case Op::equal: return a == b ? 1 : 0;
        case Op::choose: return a != 0 ? b : c;
        case Op::exp: return std::exp(a);
        case Op::log: return std::log(a);
        case Op::sqrt: return std::sqrt(a);
        case Op::abs: return std::abs(a);
        case Op::floor: return std::floor(a);
        case Op::sin: return std::sin(a);
        case Op::cos: return std::cos(a);
        case Op::atan: return std::atan(a);
        case Op::factorial: return factorial(a);
        default: return a;
    }
    // clang-format on
}

bool Graph::Entry::operator==(const Entry& other) const {
    return operation == other.operation && a == other.a && b == other.b && c == other.c &&
           bits_of(value) == bits_of(other.value);
}

std::size_t Graph::Hash::operator()(const Entry& entry) const {
    std::uint64_t hash = bits_of(entry.value) + static_cast<std::uint64_t>(entry.operation);
    for (const Node operand : {entry.a, entry.b, entry.c}) {
        hash = (hash ^ (hash >> 29U)) * 0x9e3779b97f4a7c15 + static_cast<std::uint64_t>(operand);
    }
    return static_cast<std::size_t>((hash * 0x9e3779b97f4a7c15) >> 32U);
}

Node Graph::append(const Entry& entry) {
    if (entries_.size() == most_nodes) {
        throw std::invalid_argument(
            "the network's formulas and their derivatives have over 2,000,000 terms in all, "
            "which is the limit");
    }
    entries_.push_back(entry);
    turns_.push_back(false);
    return static_cast<Node>(entries_.size() - 1);
}

// The one that holds it, or else the empty one that will.
Node& Graph::slot_of(const Entry& entry) {
    for (std::size_t place = Hash()(entry);; ++place) {
        Node& slot = slots_[place & (slots_.size() - 1)];
        if (slot == no_node || (*this)[slot] == entry) {
            return slot;
        }
    }
}

Node Graph::intern(const Entry& entry) {
    while (2 * entries_.size() >= slots_.size()) {
        std::vector<Node> old(std::max<std::size_t>(4 * slots_.size(), 256), no_node);
        old.swap(slots_);
        for (const Node node : old) {
            if (node != no_node) {
                slot_of((*this)[node]) = node;
            }
        }
    }
    Node& slot = slot_of(entry);
    if (slot == no_node) {
        slot = append(entry);
    }
    return slot;
}

Node Graph::constant(double value) {
    return intern({Op::constant, no_node, no_node, no_node, value + 0.0});  // -0 becomes 0
}

Node Graph::knob(double value) {
    knobs_.push_back(value);
    return fold({Op::variable, static_cast<Node>(knobs_.size() - 1), no_node, no_node, 0});
}

double Graph::work_out(const Entry& recipe) const {
    if (recipe.operation == Op::variable) {
        return knobs_[static_cast<std::size_t>(recipe.a)] + 0.0;
    }
    const auto value = [&](Node node) { return node == no_node ? 0 : (*this)[node].value; };
    return apply(recipe.operation, value(recipe.a), value(recipe.b), value(recipe.c)) + 0.0;
}

// One that follows the knobs is known by its recipe, so it is never taken for an equal number. The
// exceptions are 0 and 1, which simplify formulas; `turn` sees that they stay.
Node Graph::fold(const Entry& recipe) {
    const double value = work_out(recipe);
    if (recipe.operation != Op::variable && !can_turn(recipe.a) && !can_turn(recipe.b) &&
        !can_turn(recipe.c)) {
        return constant(value);
    }
    if (const auto found = by_recipe_.find(recipe); found != by_recipe_.end()) {
        return found->second;
    }
    const Node result = simplifies(value)
                            ? constant(value)
                            : append({Op::constant, no_node, no_node, no_node, value});
    turns_[static_cast<std::size_t>(result)] = !simplifies(value);
    by_recipe_[recipe] = result;
    folds_.push_back({recipe, result});
    return result;
}

bool Graph::turn(const std::vector<double>& knobs) {
    knobs_ = knobs;
    for (const auto& [recipe, result] : folds_) {
        const double value = work_out(recipe);
        if (can_turn(result) ? simplifies(value) : !is(result, value)) {
            return false;
        }
        entries_[static_cast<std::size_t>(result)].value = value;
    }
    return std::all_of(exponents_.begin(), exponents_.end(),
                       [&](const auto& exponent) { return is(exponent.first, exponent.second); });
}

Node Graph::variable(std::size_t index) {
    return intern({Op::variable, no_node, no_node, no_node, static_cast<double>(index)});
}

// NOLINTBEGIN(misc-no-recursion): each call makes a simpler node.
Node Graph::make(Operation operation, Node a, Node b, Node c) {
    const auto known = [&](Node node) { return node == no_node || is_constant(node); };
    if (known(a) && known(b) && known(c)) {
        return fold({operation, a, b, c, 0});
    }
    // One order for the operands of a sum or product, with a constant first.
    const bool commutes = operation == Op::add || operation == Op::multiply;
    if (commutes && (is_constant(b) || (!is_constant(a) && b < a))) {
        std::swap(a, b);
    }
    const Node simpler = simplify(operation, a, b, c);
    return simpler != no_node ? simpler : intern({operation, a, b, c, 0});
}

Node Graph::simplify(Operation operation, Node a, Node b, Node c) {
    switch (operation) {
        case Op::add:
            return is(a, 0) ? b : no_node;
        case Op::subtract:
            return is(b, 0) ? a : no_node;
        case Op::multiply:
            return simplify_product(a, b);
        case Op::divide:
            // x / 10 stays a quotient, since floor(x * 0.1) can be another whole number.
            return is(a, 0) || is(b, 1) ? a : no_node;
        case Op::power:
            return simplify_power(a, b);
        case Op::choose:
            if (is_constant(a)) {
                return is(a, 0) ? c : b;
            }
            return b == c ? b : no_node;
        default:
            return no_node;
    }
}

// A constant factor is kept outermost, so that rate constants and unit factors become one.
Node Graph::simplify_product(Node a, Node b) {
    const auto is_scaled = [&](Node node) {
        return (*this)[node].operation == Op::multiply && is_constant((*this)[node].a);
    };
    if (is(a, 0) || is(a, 1)) {
        return is(a, 0) ? a : b;
    }
    if (is_scaled(a)) {
        std::swap(a, b);
    }
    if (!is_scaled(b)) {
        return no_node;
    }
    const Entry scaled = (*this)[b];
    return is_constant(a) ? make(Op::multiply, make(Op::multiply, a, scaled.a), scaled.b)
                          : make(Op::multiply, scaled.a, make(Op::multiply, a, scaled.b));
}

Node Graph::simplify_power(Node base, Node exponent) {
    if (!is_constant(exponent)) {
        return no_node;
    }
    const double n = (*this)[exponent].value;
    if (can_turn(exponent)) {
        exponents_.emplace_back(exponent, n);
    }
    if (n == 0.5) {
        return make(Op::sqrt, base);
    }
    if (n != std::floor(n) || std::abs(n) > 32) {
        return no_node;
    }
    Node product = constant(1);
    for (auto left = static_cast<unsigned>(std::abs(n)); left > 0; left /= 2) {
        if (left % 2 == 1) {
            product = make(Op::multiply, product, base);
        }
        if (left > 1) {
            base = make(Op::multiply, base, base);
        }
    }
    return n < 0 ? make(Op::divide, constant(1), product) : product;
}
// NOLINTEND(misc-no-recursion)

std::vector<Node> Graph::cone(const std::vector<Node>& roots) const {
    std::vector<bool> seen(entries_.size());
    std::vector<Node> found;
    const auto visit = [&](Node node) {
        if (node != no_node && !seen[static_cast<std::size_t>(node)]) {
            seen[static_cast<std::size_t>(node)] = true;
            found.push_back(node);
        }
    };
    std::for_each(roots.begin(), roots.end(), visit);
    for (std::size_t next = 0; next < found.size();) {
        const Entry& entry = (*this)[found[next++]];
        visit(entry.a);
        visit(entry.b);
        visit(entry.c);
    }
    std::sort(found.begin(), found.end());
    return found;
}

std::vector<std::size_t> Graph::variables_in(const std::vector<Node>& roots) const {
    std::vector<std::size_t> indices;
    for (const Node node : cone(roots)) {
        if ((*this)[node].operation == Op::variable) {
            indices.push_back(static_cast<std::size_t>((*this)[node].value));
        }
    }
    std::sort(indices.begin(), indices.end());
    return indices;
}

Node Graph::substitute(Node root, std::size_t index, double value) {
    std::unordered_map<Node, Node> image{{no_node, no_node}, {variable(index), constant(value)}};
    for (const Node node : cone({root})) {
        const Entry e = (*this)[node];
        image.try_emplace(
            node, e.a == no_node ? node : make(e.operation, image[e.a], image[e.b], image[e.c]));
    }
    return image[root];
}

Node Graph::chain_rule(Node node, Node da, Node db, Node dc) {
    const auto [operation, a, b, c, value] = (*this)[node];
    const auto times = [&](Node x, Node y) { return make(Op::multiply, x, y); };
    const auto plus = [&](Node x, Node y) { return make(Op::add, x, y); };
    const auto minus = [&](Node x, Node y) { return make(Op::subtract, x, y); };
    const auto over = [&](Node x, Node y) { return make(Op::divide, x, y); };
    const Node zero = constant(0);
    const Node one = constant(1);
    // clang-format off
    switch (operation) {
        case Op::add: return plus(da, db);
        case Op::subtract: return minus(da, db);
        case Op::multiply: return plus(times(da, b), times(a, db));
        case Op::divide: return over(minus(da, times(node, db)), b);
        case Op::power:
            return plus(times(times(b, make(Op::power, a, minus(b, one))), da),
                        times(make(Op::choose, node, times(node, make(Op::log, a)), zero), db));
        case Op::min: return make(Op::choose, make(Op::less, a, b), da, db);
        case Op::max: return make(Op::choose, make(Op::less, b, a), da, db);
        case Op::choose: return make(Op::choose, a, db, dc);
        case Op::exp: return times(node, da);
        case Op::log: return over(da, a);
        case Op::sqrt: return over(da, times(constant(2), node));
        case Op::abs: return make(Op::choose, make(Op::less, a, zero), minus(zero, da), da);
        case Op::sin: return times(make(Op::cos, a), da);
        case Op::cos: return minus(zero, times(make(Op::sin, a), da));
        case Op::atan: return over(da, plus(one, times(a, a)));
        default: return zero;  // flat between its jumps
    }
    // clang-format on
}

// Forwards, so that a piecewise law's unused branch cannot spoil the derivative with a NaN.
std::vector<std::vector<Partial>> Graph::gradients(const std::vector<Node>& roots) {
    const Node zero = constant(0);
    // The gradients of all nodes in one list, and where each one lies in it.
    using Span = std::pair<std::size_t, std::size_t>;
    std::vector<Partial> all;
    const std::vector<Node> nodes = cone(roots);
    std::vector<Span> spans(nodes.size() + 1);
    const auto span_of = [&](Node node) -> Span& { return spans[place_in(nodes, node)]; };
    constexpr std::size_t none = std::numeric_limits<std::size_t>::max();
    const auto variable_of = [&](const Span& left) {
        return left.first < left.second ? all[left.first].variable : none;
    };
    for (const Node node : nodes) {
        const Entry entry = (*this)[node];
        const std::size_t first = all.size();
        if (entry.operation == Op::variable) {
            all.push_back({static_cast<std::size_t>(entry.value), constant(1)});
        }
        Span a = span_of(entry.a);
        Span b = span_of(entry.b);
        Span c = span_of(entry.c);
        for (;;) {
            const std::size_t index = std::min({variable_of(a), variable_of(b), variable_of(c)});
            if (index == none) {
                break;
            }
            const auto take = [&](Span& left) {
                return variable_of(left) == index ? all[left.first++].derivative : zero;
            };
            const Node derivative = chain_rule(node, take(a), take(b), take(c));
            if (derivative != zero) {
                all.push_back({index, derivative});
            }
        }
        span_of(node) = {first, all.size()};
    }
    std::vector<std::vector<Partial>> result;
    result.reserve(roots.size());
    for (const Node root : roots) {
        result.emplace_back(all.data() + span_of(root).first, all.data() + span_of(root).second);
    }
    return result;
}

std::size_t place_in(const std::vector<Node>& cone, Node node) {
    return node == no_node ? 0
                           : static_cast<std::size_t>(
                                 std::upper_bound(cone.begin(), cone.end(), node) - cone.begin());
}

}  // namespace cellsense
