"""Named parameters as people write them, and tables of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from .._support.arguments import show, unknown_name
from .._support.errors import warn
from .labels import fold, is_note, readings, split_unit
from .quantities import Notation, parse_quantity
from .reader.layout import Layout, counts_rows, read_layout
from .reader.rows import is_spreadsheet_error, starts_as_number
from .reader.unit_rows import mentioned_unit
from .units import NUMBER, TIME, Dimension, Molar, dimension_of, size_of


@dataclass(frozen=True)
class Schema:
    """The names that a kind of table may have. An exact spelling wins over any other."""

    names: Sequence[str]
    times: Collection[str]
    texts: Collection[str] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    # For the names that take a unit other than a time's.
    dimensions: Mapping[str, Dimension] = field(default_factory=dict)

    def lookup(self, label: str) -> str | None:
        names = self._candidates(label)
        if len(names) > 1:
            raise ValueError(f"{label!r} could be {' or '.join(names)}; spell it exactly")
        return names[0] if names else None

    def column(self, label: str) -> tuple[str, str]:
        """The name and the unit in a header such as "Tau_C (ms)" or "tau_c_ms"."""
        for text, unit in readings(label):
            name = self.lookup(text)
            if name is not None and (not unit or dimension_of(unit) == self._dimension(name)):
                return name, unit
        text, unit = split_unit(label)
        if (name := self.lookup(text)) is not None:
            size_of(unit, name, self._dimension(name))
            return name, unit
        if "-" in fold(text):
            # The closest name would be the one without the sign.
            raise ValueError(f"unknown parameter {show(text)}; use {', '.join(self.names[:40])}")
        raise unknown_name("parameter", text, self.names)

    def columns(self, labels: Sequence[str]) -> list[tuple[str, str]]:
        """The same for a whole header, in which no name may repeat."""
        found = [self.column(label) for label in labels]
        first: dict[str, int] = {}
        for position, (name, _) in enumerate(found):
            if first.setdefault(name, position) != position:
                spellings = f"{labels[first[name]]!r} and {labels[position]!r}"
                raise ValueError(f"{name} is given twice, as {spellings}")
        return found

    def value(self, name: str, unit: str, cell: Any, notation: Notation | None = None) -> Any:
        """What a cell stands for. Anything but text or a number is left to its user to refuse."""
        if name in self.texts:
            return cell.strip().lower() if name == "kind" and isinstance(cell, str) else cell
        if isinstance(cell, str) or (unit and isinstance(cell, int | float | np.number)):
            return parse_quantity(
                str(cell), name, self._dimension(name), unit=unit, notation=notation
            )
        return cell

    def parse(self, entries: Iterable[tuple[str, Any]]) -> dict[str, Any]:
        """Values by name, from labels and cells."""
        pairs = list(entries)
        columns = self.columns([label for label, _ in pairs])
        values = {
            name: self.value(name, unit, value)
            for (name, unit), (_, value) in zip(columns, pairs, strict=True)
        }
        self.require_one_unit({name: [value] for name, value in values.items()})
        return values

    def require_one_unit(self, columns: Mapping[str, Iterable[Any]]) -> None:
        """A bare concentration is in the user's own unit, so it cannot go with labelled ones."""
        found = self._concentrations(columns)
        labelled, bare = (
            [name for name, has in found if has is wanted] for wanted in (True, False)
        )
        if labelled and bare:
            other = "another of its values" if bare[0] == labelled[0] else bare[0]
            raise ValueError(
                f"{labelled[0]} has a unit of concentration, but {other} has none; give a unit "
                "with all of them, or with none"
            )

    def with_name_column(self) -> Self:
        return replace(self, names=("name", *self.names), texts=("name", *self.texts))

    def score(self, cells: list[str]) -> float:
        return sum(map(self.knows, cells[:100]))

    def knows(self, label: str) -> bool:
        return any(self._candidates(text) for text, _ in readings(label))

    def _concentrations(self, columns: Mapping[str, Iterable[Any]]) -> list[tuple[str, bool]]:
        """What involves a concentration, and whether it has a unit. A column may be both."""
        return [
            (name, labelled)
            for name, values in columns.items()
            if self._dimension(name).molar
            for labelled in {isinstance(value, Molar) for value in values}
        ]

    def _dimension(self, name: str) -> Dimension:
        return TIME if name in self.times else self.dimensions.get(name, NUMBER)

    def _candidates(self, label: str) -> list[str]:
        exact, folded = self._spellings
        return [exact[label]] if label in exact else sorted(folded.get(fold(label), ()))

    @cached_property
    def _spellings(self) -> tuple[dict[str, str], dict[str, set[str]]]:
        exact = {**self.aliases, **{name: name for name in self.names}}
        folded = defaultdict(set)
        for spelling, name in exact.items():
            folded[fold(spelling)].add(name)
        folded.pop("", None)
        return exact, dict(folded)


class Table(NamedTuple):
    columns: dict[str, Any]
    # The line of the file that each row came from.
    lines: list[int]


def read_table(
    path: Path, schema: Schema, encoding: str | None = None, sheet: str | None = None
) -> Table:
    def is_text(label: str) -> bool:
        return any(name in schema.texts for name in schema._candidates(label))

    layout = read_layout(path, schema.score, is_text=is_text, encoding=encoding, sheet=sheet)
    if not layout.line:
        raise ValueError(
            f"line {layout.rows[0][0]}: the table needs a header with names such as "
            f"{', '.join(schema.names[:3])}"
        )
    positions = _name_columns(layout, schema)
    layout.require_rows_to_fit()
    positions |= _unheaded_columns(path, layout, schema, [name for name, _ in positions.values()])
    notation = layout.notation(i for i, (name, _) in positions.items() if name not in schema.texts)
    columns = {}
    for position, (name, unit) in positions.items():
        values = layout.convert(position, partial(schema.value, name, unit, notation=notation))
        # As objects, concentrations still show that they had a unit.
        is_plain = name not in schema.texts and Molar not in set(map(type, values))
        columns[name] = np.array(values, dtype=float if is_plain else object)
    schema.require_one_unit(columns)
    _tell_doubts(path, layout, schema, positions)
    return Table(columns, [line for line, _ in layout.rows])


def _tell_doubts(
    path: Path, layout: Layout, schema: Schema, positions: dict[int, tuple[str, str]]
) -> None:
    for position, (name, _) in positions.items():
        cells = layout.cells(position) if name in schema.texts else []
        if error := next(filter(is_spreadsheet_error, cells), None):
            line = layout.rows[cells.index(error)][0]
            warn(f"{path}: line {line}: {name} is a spreadsheet's error, {error!r}")
    bare = [
        name
        for position, (name, unit) in positions.items()
        if schema._dimension(name).time and not unit and layout.cells(position)[0][-1].isdecimal()
    ]
    if bare and (mention := mentioned_unit(layout.preamble)):
        warn(
            f"{path}: line {mention[0]} mentions {mention[1]!r}, but {bare[0]} was read in terms "
            "of seconds; put its unit in its header"
        )


def _name_columns(layout: Layout, schema: Schema) -> dict[int, tuple[str, str]]:
    labels = {
        position: label
        for position, label in enumerate(layout.labels)
        if label and (schema.knows(label) or not is_note(label))
    }
    try:
        found = dict(zip(labels, schema.columns(list(labels.values())), strict=True))
        for position, (name, unit) in found.items():
            if under := layout.units[position]:
                sizes = {size_of(x, name, schema._dimension(name)) for x in (unit or under, under)}
                if len(sizes) > 1:
                    raise ValueError(f"{name} has two units, {unit!r} and {under!r}")
                found[position] = name, under
    except ValueError as error:
        raise ValueError(f"line {layout.line}: {error}") from None
    return found


def _unheaded_columns(
    path: Path, layout: Layout, schema: Schema, names: list[str]
) -> dict[int, tuple[str, str]]:
    """Only the first may be filled: with the labels that R and pandas give their rows."""
    found = {}
    for position, label in enumerate(layout.labels):
        cells = [] if label else layout.cells(position)
        if not any(cells):
            continue
        if position == 0 and all(map(str.isdecimal, cells)):
            if not (counts_rows(cells) or layout.grid.quoted_labels):
                warn(f"{path}: the first column has no header, and was skipped as row numbers")
        elif position == 0 and "name" in schema.texts and not any(map(starts_as_number, cells)):
            found = {} if "name" in names else {0: ("name", "")}
        else:
            line, cell = next((row[0], x) for row, x in zip(layout.rows, cells, strict=True) if x)
            raise ValueError(f"line {line}: {cell!r} is in a column with no header")
    return found
