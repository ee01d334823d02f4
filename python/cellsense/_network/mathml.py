"""Copies libSBML's syntax trees into ours, with only the functions that the core knows."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any

from .._support.interrupts import interrupts_held
from .trees import ARITY, COMPARISONS, MOST_DEPTH, TIME, Tree, joined, too_deep

AVOGADRO = 6.02214076e23

_RECIPROCALS = {
    "sec": "cos",
    "csc": "sin",
    "cot": "tan",
    "sech": "cosh",
    "csch": "sinh",
    "coth": "tanh",
}
_AREAS: dict[str, Callable[[Tree], Tree]] = {
    "arcsinh": lambda x: ("ln", ("plus", x, ("sqrt", ("plus", ("power", x, 2.0), 1.0)))),
    "arccosh": lambda x: ("ln", ("plus", x, ("sqrt", ("minus", ("power", x, 2.0), 1.0)))),
    "arctanh": lambda x: ("divide", ("ln", ("divide", ("plus", 1.0, x), ("minus", 1.0, x))), 2.0),
}
_CONSTANTS: dict[str, Tree] = {
    "name_time": TIME,
    "name_avogadro": AVOGADRO,
    "e": math.e,
    "pi": math.pi,
    "true": 1.0,
    "false": 0.0,
}


@functools.cache
def libsbml() -> Any:
    # Its import is slow, and has bare `except` clauses.
    with interrupts_held():
        import libsbml  # type: ignore[import-untyped]

    return libsbml


def tree_of(
    node: Any,
    meaning: Callable[[str], Tree],
    call: Callable[[str, list[Tree]], Tree],
    depth: int = 1,
) -> Tree:
    """`meaning` gives what a name stands for, and `call` applies the user's functions."""
    if depth > MOST_DEPTH:
        raise too_deep()
    kind = _kinds().get(node.getType(), "")
    if kind == "name":
        return meaning(node.getName() or "")
    if kind in ("integer", "real", "real_e", "rational"):
        return float(node.getValue())
    if kind in _CONSTANTS:
        return _CONSTANTS[kind]
    arguments = [tree_of(child, meaning, call, depth + 1) for child in _children(node, kind)]
    if kind == "function":
        return call(node.getName() or "", arguments)
    return _lowered(kind or node.getName() or "an unknown function", arguments)


@functools.cache
def _kinds() -> dict[int, str]:
    """MathML's name for each type of node."""
    kinds = {}
    for name, code in vars(libsbml()).items():
        if name.startswith("AST_"):
            kind = name.lower().removeprefix("ast_")
            for group in ("function_", "logical_", "relational_", "constant_"):
                kind = kind.removeprefix(group)
            kinds[code] = kind
    return kinds


def _children(node: Any, kind: str) -> list[Any]:
    """libSBML reads a long sum or product as nested pairs, which is undone here."""
    later: list[Any] = []
    while True:
        children = [node.getChild(index) for index in range(node.getNumChildren())]
        if kind not in ("plus", "times") or not children or children[0].getType() != node.getType():
            return children + later[::-1]
        later += children[:0:-1]
        node = children[0]


def _lowered(function: str, arguments: list[Tree]) -> Tree:
    count = len(arguments)
    if function in ("plus", "times"):
        return joined(function, arguments)
    if function in COMPARISONS and function != "neq" and count > 2:
        return ("and", *[(function, *pair) for pair in itertools.pairwise(arguments)])
    if function == "piecewise" and count == 1:
        return arguments[0]
    if function in ("log", "root") and count == 1:
        return ("log10" if function == "log" else "sqrt", *arguments)
    if function in ("log", "root", "implies"):
        _require_count(function, count, 2, 2)
        return _binary(function, *arguments)
    if function in _AREAS or function.removeprefix("arc") in _RECIPROCALS:
        _require_count(function, count, 1, 1)
        return _unary(function, *arguments)
    if function not in ARITY:
        name = "rateOf" if function == "rate_of" else function
        raise ValueError(f"it uses {name}, which is not supported")
    _require_count(function, count, *ARITY[function])
    return (function, *arguments)


def _binary(function: str, first: Tree, second: Tree) -> Tree:
    if function == "implies":
        return ("or", ("not", first), second)
    if function == "log":
        return ("log10", second) if first == 10 else ("divide", ("ln", second), ("ln", first))
    return ("sqrt", second) if first == 2 else ("power", second, ("divide", 1.0, first))


def _unary(function: str, x: Tree) -> Tree:
    if function in _AREAS:
        return _AREAS[function](x)
    if function in _RECIPROCALS:
        return ("divide", 1.0, (_RECIPROCALS[function], x))
    return _lowered("arc" + _RECIPROCALS[function.removeprefix("arc")], [("divide", 1.0, x)])


def _require_count(function: str, count: int, fewest: int, most: float) -> None:
    if not fewest <= count <= most:
        wanted = {fewest: f"{fewest}", math.inf: f"at least {fewest}"}.get(most, "1 or 2")
        raise ValueError(f"{function} takes {wanted} argument{'s' * (most > 1)}, got {count}")
