"""Splits a net law, such as kf * A - kr * B, into its two directions.

A minus sign does not tell: P * (P - 1) is one direction. In a true split, each part vanishes when
its own reactants are absent.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from .trees import Tree, checked_size, joined, names_in, walk

# Far beyond any real law. They bound the search, whose steps multiply.
_MOST_LEVELS = 4
_MOST_TRIES = 200
_ZERO_AT_ZERO = ("sqrt", "abs", "floor", "ceiling", "sin", "tan", "sinh", "tanh", "arctan")


class Split(NamedTuple):
    forward: Tree
    backward: Tree
    # Whether both directions have reactants that bear it out.
    proven: bool
    # Whether a rate constant stands outside the difference, as in k * (total - X).
    factored: bool


class _Term(NamedTuple):
    negative: bool
    above: tuple[Tree, ...]
    below: tuple[Tree, ...]

    def tree(self) -> Tree:
        top = joined("times", list(self.above))
        return ("divide", top, joined("times", list(self.below))) if self.below else top


def net_change(reactants: Mapping[str, int], products: Mapping[str, int]) -> dict[str, int]:
    """Of the species that one event changes."""
    changes = ((x, products.get(x, 0) - reactants.get(x, 0)) for x in (*reactants, *products))
    return {name: change for name, change in changes if change}


def split(
    law: Tree, reactants: Mapping[str, int], products: Mapping[str, int], held: Collection[str] = ()
) -> Split | None:
    """The two directions, if the law has them. A law may leave out species that are `held`."""
    if not subtracts(law):
        return None
    search = _Search(reactants, products, held, names_in(law))
    whole = _term(law)
    if not (terms := search.directions(whole, _MOST_LEVELS)):
        return None
    forward = joined("plus", [term.tree() for term in terms if not term.negative])
    backward = joined("plus", [term.tree() for term in terms if term.negative])
    proven = bool(search.consumed and search.made)
    # (100 - 2 * D) * (99 - 2 * D) counts the partners that are left.
    changed = search.made | search.consumed
    if not proven and (subtracts(forward, changed) or subtracts(backward, changed)):
        return None
    checked_size(forward)
    checked_size(backward)
    return Split(forward, backward, proven, sum(not _is_number(x) for x in whole.above) > 1)


def subtracts(tree: Tree, names: Collection[str] | None = None) -> bool:
    """Whether there is a minus sign, before any of these names if they are given."""
    for node in walk(tree):
        if isinstance(node, tuple) and node[0] == "minus":
            if names is None or any(name in names for name in names_in(node[-1])):
                return True
        elif names is None and isinstance(node, float) and node < 0:
            return True
    return False


class _Search:
    def __init__(
        self,
        reactants: Mapping[str, int],
        products: Mapping[str, int],
        held: Collection[str],
        used: Collection[str],
    ) -> None:
        change = net_change(reactants, products)
        seen = [name for name in change if name in used or name not in held]
        self.consumed = {name for name in seen if change[name] < 0}
        self.made = {name for name in seen if change[name] > 0}
        self._sides = (reactants, products)
        self._tries = 0

    def directions(self, term: _Term, levels: int) -> list[_Term]:
        """The term as a sum of terms that run each way, or nothing."""
        for index, factor in enumerate(term.above if levels else ()):
            if not subtracts(factor) or self._tries > _MOST_TRIES:
                continue
            self._tries += 1
            terms = []
            for part in _summands(factor):
                above = (*term.above[:index], *part.above, *term.above[index + 1 :])
                whole = _cancelled(term.negative != part.negative, above, part.below + term.below)
                terms += self.directions(whole, levels - 1) or [whole]
            if len({each.negative for each in terms}) == 2 and all(map(self._runs, terms)):
                return terms
        return []

    def _runs(self, term: _Term) -> bool:
        """Whether it needs what its direction uses up, and not what its direction only makes."""
        uses, makes = (self.made, self.consumed) if term.negative else (self.consumed, self.made)
        tree, own = term.tree(), self._sides[term.negative]
        if uses and not _vanishes(tree, uses):
            return False
        return not any(_vanishes(tree, {name}) for name in makes if name not in own)


def _vanishes(tree: Tree, absent: Collection[str]) -> bool:
    if not isinstance(tree, tuple):
        return tree in absent or tree == 0
    function, arguments = tree[0], tree[1:]
    if function in ("times", "min"):
        return any(_vanishes(argument, absent) for argument in arguments)
    if function in ("plus", "minus", "max", "piecewise"):
        values = arguments[::2] if function == "piecewise" else arguments
        return all(_vanishes(value, absent) for value in values)
    return function in ("divide", "power", *_ZERO_AT_ZERO) and _vanishes(arguments[0], absent)


def _term(tree: Tree) -> _Term:
    """Any formula as a sign and two lists of factors."""
    if isinstance(tree, float) and tree < 0:
        return _Term(True, () if tree == -1 else (-tree,), ())
    if not isinstance(tree, tuple):
        return _Term(False, () if tree == 1 else (tree,), ())
    if tree[0] == "minus" and len(tree) == 2:
        inner = _term(tree[1])
        return inner._replace(negative=not inner.negative)
    if tree[0] not in ("times", "divide"):
        return _Term(False, (tree,), ())
    parts = [_term(argument) for argument in tree[1:]]
    if tree[0] == "divide":
        parts[1] = _Term(parts[1].negative, parts[1].below, parts[1].above)
    return _Term(
        sum(part.negative for part in parts) % 2 == 1,
        tuple(factor for part in parts for factor in part.above),
        tuple(factor for part in parts for factor in part.below),
    )


def _summands(tree: Tree, negative: bool = False) -> Iterator[_Term]:
    if isinstance(tree, tuple) and tree[0] in ("plus", "minus"):
        for index, argument in enumerate(tree[1:], 2):
            yield from _summands(argument, negative != (tree[0] == "minus" and index == len(tree)))
    elif isinstance(tree, tuple) and tree[0] == "piecewise" and (live := _only_branch(tree)):
        # A switch, as in piecewise(kf * A - kr * B, time > 5, 0), is one more factor.
        switch = (*tree[:live], 1.0, *tree[live + 1 :])
        for part in _summands(tree[live], negative):
            yield part._replace(above=(*part.above, switch))
    else:
        part = _term(tree)
        yield part._replace(negative=part.negative != negative)


def _only_branch(piecewise: tuple[Tree, ...]) -> int:
    live = [index for index in range(1, len(piecewise), 2) if piecewise[index] != 0]
    return live[0] if len(live) == 1 else 0


def _cancelled(negative: bool, above: tuple[Tree, ...], below: tuple[Tree, ...]) -> _Term:
    """A * (1 - B / (K * A)) runs backwards at B / K, also where A is 0."""
    top, bottom = list(above), []
    for factor in below:
        if isinstance(factor, str) and factor in top:
            top.remove(factor)
        else:
            bottom.append(factor)
    return _Term(negative, tuple(top), tuple(bottom))


def _is_number(tree: Tree) -> bool:
    return not isinstance(tree, str | tuple)
