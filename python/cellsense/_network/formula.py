"""Formulas as text. libSBML parses them, and nothing ever runs them as code."""

from __future__ import annotations

import functools
import itertools
import re
import threading
from typing import Any

from .. import _core
from .._support.arguments import as_number, show, unknown_name
from .._support.homes import part
from . import trees
from .mathml import libsbml, tree_of
from .trees import ARITY, MOST_DEPTH, MOST_TERMS, TIME, Tree

# A dot joins a reaction to its local parameter.
NAME = re.compile(r"[^\W\d]\w*(?:\.[^\W\d]\w*)*")
NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TOKEN = re.compile(
    rf"(?P<number>{NUMBER.pattern})|(?P<name>{NAME.pattern})(?P<call> ?\()?"
    r"|(?P<symbol>\*\*|&&|\|\||[<>=!]=|[-+*/^%<>!(),])|(?P<other>\S)"
)
_HINTS = {"=": "; compare with ==", "&": "; write &&", "|": "; write ||"}
# libSBML's parser keeps its state in one global object.
_PARSER = threading.Lock()


@part
class Formula(str):
    """A formula's text, which keeps its tree so that it is parsed only once."""

    tree: Tree

    def __new__(cls, tree: Tree, text: str | None = None) -> Formula:
        formula = super().__new__(cls, trees.text_of(tree) if text is None else text)
        formula.tree = tree
        return formula

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.tree, str(self))

    @functools.cached_property
    def names(self) -> list[str]:
        return trees.names_in(self.tree)

    @functools.cached_property
    def native(self) -> _core.Formula:
        return _core.Formula(trees.postfix(self.tree))


def as_formula(place: str, value: Any, *, coefficients: bool = False) -> Formula:
    """From text or a number. With `coefficients`, "2 D" stands for "2 * D"."""
    if isinstance(value, Formula):
        return value
    if not isinstance(value, str):
        return Formula(as_number(place, value))
    text = " ".join(value.replace("\u2212", "-").split())
    try:
        return Formula(_parse(text, coefficients), text)
    except ValueError as error:
        raise ValueError(f"{place}, {show(text)}: {error}") from None


def _parse(text: str, coefficients: bool) -> Tree:
    if not text:
        raise ValueError("it is empty")
    if NUMBER.fullmatch(text.removeprefix("-")):
        return float(text)
    if NAME.fullmatch(text):
        return TIME if text == "time" else text
    masked, leaves = _masked(text, coefficients)
    with _PARSER:
        node = libsbml().parseL3FormulaWithSettings(masked, _settings())
        complaint = "" if node is not None else libsbml().getLastParseL3Error()
    if node is None:
        raise ValueError(_explained(complaint))
    tree = tree_of(node, lambda mask: leaves[int(mask[1:])], _unknown_function)
    trees.checked_size(tree)
    return tree


def _masked(text: str, coefficients: bool) -> tuple[str, list[Tree]]:
    """The text with _0, _1, ... for its names and numbers, and what they stand for.

    libSBML would take names such as `avogadro` for constants, and rounds some numbers wrongly.
    """
    tokens: list[str] = []
    leaves: list[Tree] = []
    last = None
    for match in _TOKEN.finditer(text):
        if len(leaves) > MOST_TERMS or len(tokens) > 4 * MOST_TERMS:
            raise trees.too_long()
        if other := match["other"]:
            raise ValueError(f"{other!r} has no meaning in a formula{_HINTS.get(other, '')}")
        starts = not match["symbol"] or match[0] == "("
        if last and starts and (last[0] == ")" or not (last["symbol"] or last["call"])):
            if not (coefficients and last["number"] and match["name"]):
                raise ValueError(f"an operator is missing before {show(match[0])}")
            tokens.append("*")
        if match["call"]:
            if not match["name"].isascii() or "." in match["name"]:
                _unknown_function(match["name"], [])
            tokens += [match["name"], "("]
        elif match["symbol"]:
            tokens.append("^" if match[0] == "**" else match[0])
        else:
            tokens.append(f"_{len(leaves)}")
            leaves.append(_parse(match[0], False))
        last = match
    _check_nesting(tokens)
    _check_powers(tokens)
    return " ".join(tokens), leaves


def _check_nesting(tokens: list[str]) -> None:
    """Refuse what would overflow libSBML's stack, and what it reads unlike other languages."""
    # For each open parenthesis: the operators that can deepen the tree, and the logic seen.
    chains, logic = [0], [""]
    for token in tokens:
        if token == "(":
            chains.append(0)
            logic.append("")
        elif token == ")":
            if len(chains) == 1:
                raise ValueError("a parenthesis is closed that was not opened")
            inner = chains.pop()
            logic.pop()
            chains[-1] = max(chains[-1], inner)
        elif token == ",":
            logic[-1] = ""
        elif token in ("&&", "||"):
            if logic[-1] not in ("", token):
                raise ValueError("it mixes && and ||; add parentheses to say which comes first")
            logic[-1] = token
        elif token[0] in "-/^%!<>=":
            chains[-1] += 1
        if len(chains) > 2 * MOST_DEPTH or chains[-1] > 25 * MOST_DEPTH:
            raise trees.too_deep()
    if len(chains) > 1:
        raise ValueError("a parenthesis is not closed")


def _check_powers(tokens: list[str]) -> None:
    """libSBML reads a^b^c from the left, and mathematics from the right."""
    in_exponent = [False]
    for before, token in itertools.pairwise(["(", *tokens]):
        if token == "(":
            in_exponent.append(False)
        elif token == ")":
            in_exponent.pop()
        elif token == "^":
            if in_exponent[-1]:
                raise ValueError("a power of a power is ambiguous; write (a^b)^c or a^(b^c)")
            in_exponent[-1] = True
        elif before == ")" or before.startswith("_"):
            in_exponent[-1] = False


@functools.cache
def _settings() -> Any:
    settings = libsbml().L3ParserSettings()
    settings.setParseLog(libsbml().L3P_PARSE_LOG_AS_ERROR)
    settings.setComparisonCaseSensitivity(True)
    settings.setParseModuloL3v2(True)
    return settings


def _explained(complaint: str) -> str:
    if "log(x)" in complaint:
        return "log(x) is ambiguous; write ln(x), log10(x) or log(base, x)"
    reason = complaint.rpartition(":  ")[2].strip().rstrip(".")
    if not reason or reason.startswith("syntax error"):
        return "an operator lacks a number or a name beside it"
    return reason[0].lower() + reason[1:]


def _unknown_function(name: str, arguments: list[Tree]) -> Tree:
    raise unknown_name("function", name, ARITY)
