"""Formulas as trees of plain objects: a number, a name, or (function, *arguments)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

Tree: TypeAlias = "float | str | tuple[Any, ...]"

TIME: Tree = ("time",)

COMPARISONS = ("eq", "neq", "lt", "leq", "gt", "geq")
MOST_DEPTH = 200
MOST_TERMS = 20_000

# The fewest and the most arguments of each function that the core knows.
ARITY: dict[str, tuple[int, float]] = {
    name: counts
    for counts, names in {
        (0, math.inf): "plus times and or xor",
        (1, math.inf): "min max",
        (2, math.inf): "piecewise",
        (1, 2): "minus",
        (2, 2): "divide power quotient rem eq neq lt leq gt geq",
        (1, 1): "exp ln log10 sqrt abs floor ceiling factorial not "
        "sin cos tan sinh cosh tanh arcsin arccos arctan",
    }.items()
    for name in names.split()
}

_ATOM, _POWER, _SIGN, _PRODUCT, _SUM, _COMPARISON, _LOGIC = range(7)
_INFIX = {
    "power": ("^", _POWER),
    "times": (" * ", _PRODUCT),
    "divide": (" / ", _PRODUCT),
    "plus": (" + ", _SUM),
    "minus": (" - ", _SUM),
    "eq": (" == ", _COMPARISON),
    "neq": (" != ", _COMPARISON),
    "lt": (" < ", _COMPARISON),
    "leq": (" <= ", _COMPARISON),
    "gt": (" > ", _COMPARISON),
    "geq": (" >= ", _COMPARISON),
    "and": (" && ", _LOGIC),
    "or": (" || ", _LOGIC),
}


def too_deep() -> ValueError:
    return ValueError(f"it is nested more than {MOST_DEPTH} deep, which is the limit")


def too_long() -> ValueError:
    return ValueError(f"it has more than {MOST_TERMS:,} terms, which is the limit")


def checked_size(tree: Tree) -> int:
    """The number of terms. It stops at the limits, so that shared branches cannot explode."""
    size, level = 0, [tree]
    for _ in range(MOST_DEPTH):
        size += len(level)
        below: list[Tree] = []
        for node in level:
            if isinstance(node, tuple):
                below += node[1:]
            if size + len(below) > MOST_TERMS:
                raise too_long()
        if not below:
            return size
        level = below
    raise too_deep()


def walk(tree: Tree) -> Iterator[Tree]:
    """Every node, in the order of writing."""
    waiting = [tree]
    while waiting:
        yield (node := waiting.pop())
        if isinstance(node, tuple):
            waiting += node[:0:-1]


def names_in(tree: Tree) -> list[str]:
    return list(dict.fromkeys(node for node in walk(tree) if isinstance(node, str)))


def substitute(tree: Tree, meanings: Mapping[Any, Tree]) -> Tree:
    """The tree with other trees in place of some names, or of TIME."""
    if isinstance(tree, tuple) and len(tree) > 1:
        return (tree[0], *[substitute(argument, meanings) for argument in tree[1:]])
    return meanings.get(tree, tree)


def joined(function: str, arguments: list[Tree]) -> Tree:
    """A sum or a product of any number of terms."""
    if len(arguments) > 1:
        return (function, *arguments)
    return arguments[0] if arguments else float(function == "times")


def product(factor: Tree, tree: Tree) -> Tree:
    """Without a factor of 1, and worked out if both are numbers."""
    if isinstance(factor, float) and isinstance(tree, float):
        return factor * tree
    if factor == 1 or tree in (0, 1):
        return factor if tree == 1 else tree
    if isinstance(tree, tuple) and tree[0] == "times":
        return ("times", factor, *tree[1:])
    return ("times", factor, tree)


def quotient(tree: Tree, divisor: Tree) -> Tree:
    return tree if divisor == 1 else ("divide", tree, divisor)


def postfix(tree: Tree) -> list[Any]:
    tokens, waiting = [], [tree]
    while waiting:
        node = waiting.pop()
        tokens.append((node[0], len(node) - 1) if isinstance(node, tuple) else node)
        if isinstance(node, tuple):
            waiting += node[1:]
    return tokens[::-1]


def exact_digits(number: float) -> str:
    if math.isinf(number):
        return "1e999" if number > 0 else "-1e999"
    return "(0 / 0)" if math.isnan(number) else repr(number).removesuffix(".0")


def text_of(tree: Tree, digits: Callable[[float], str] = exact_digits) -> str:
    """Text that parses to the same arithmetic, in the same order."""
    return _written(tree, digits)[0]


def _written(tree: Tree, digits: Callable[[float], str]) -> tuple[str, int]:
    """The text, and how loosely it binds."""
    if isinstance(tree, str):
        return tree, _ATOM
    if not isinstance(tree, tuple):
        text = digits(tree)
        return text, _SIGN if text.startswith("-") else _ATOM
    if tree == TIME:
        return "time", _ATOM
    function, parts = tree[0], [_written(argument, digits) for argument in tree[1:]]
    if function == "minus" and len(parts) == 1:
        return "-" + _within(parts[0], _POWER), _SIGN
    if function not in _INFIX or len(parts) < 2:
        return f"{function}({', '.join(text for text, _ in parts)})", _ATOM
    symbol, level = _INFIX[function]
    first = _within(parts[0], level if level in (_PRODUCT, _SUM) else level - 1)
    return symbol.join([first, *[_within(part, level - 1) for part in parts[1:]]]), level


def _within(part: tuple[str, int], loosest: int) -> str:
    return part[0] if part[1] <= loosest else f"({part[0]})"
