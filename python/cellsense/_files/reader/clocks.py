"""Clock times and dates, as seconds from the first of them."""

from __future__ import annotations

import re
from datetime import UTC, datetime
from decimal import Decimal
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ..._support.errors import warn
from ..units import TIME, dimension_of, size_of
from .layout import Layout

_DAY = 86400
_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?[- ][a-z]{3,9}[- ]\d{2,4}|[a-z]{3,9} \d\d?,? \d{4}"
_MOMENT = re.compile(
    rf"(?:(?P<date>{_DATE})|(?P<days>\d{{1,6}}) days?)?[t, ]*"
    r"(?:(?P<first>\d{1,6}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?P<fraction>[.,]\d+)?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|(?P<zone>[+-]\d\d):?(?P<zone_minutes>\d\d)?)?)?",
    re.IGNORECASE,
)
_DATE_FORMATS = (
    *(mark.join(("%Y", "%m", "%d")) for mark in "-/."),
    *(mark.join(("%d", "%m", year)) for mark in "-/." for year in ("%Y", "%y")),
    *(mark.join(("%m", "%d", year)) for mark in "-/" for year in ("%Y", "%y")),
    *("%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"),
)


class _Moment(NamedTuple):
    date: str
    seconds: Decimal


def is_clock(cell: str) -> bool:
    match = _MOMENT.fullmatch(cell)
    # 1.2.3 is no date, and 1.000.000 is a number.
    return bool(
        match and (match["first"] or re.search(r"\d{4}|[-/]|^\d\d\.\d\d\.", match["date"] or ""))
    )


def is_date(cell: str) -> bool:
    # A workbook stores a date with the time 00:00:00.
    return is_clock(cell) and bool(re.fullmatch(_DATE, cell.removesuffix(" 00:00:00"), re.I))


def is_clock_format(unit: str) -> bool:
    return bool(re.fullmatch(r"(?i)[hms]+(?:in)?(?::[hms]+(?:in|ec)?){1,2}(?:\.[sf0]+)?", unit))


def read_clock(
    path: Path, layout: Layout, position: int, unit: str, dates: int | None
) -> list[float]:
    """`dates` is a column that has the day of each time. `unit` is that of a time such as 1:30."""
    moments = layout.convert(position, partial(_moment, unit=unit, dated=dates is not None))
    if dates is not None:
        days = layout.convert(dates, partial(_moment, unit="", dated=True))
        moments = [
            _Moment(x.date or day.date, x.seconds) for x, day in zip(moments, days, strict=True)
        ]
    for (line, _), moment in zip(layout.rows, moments, strict=True):
        if bool(moment.date) != bool(moments[0].date):
            raise ValueError(f"line {line}: some times have a date and some have none")
    if moments[0].date:
        starts = _day_starts(list(dict.fromkeys(moment.date for moment in moments)))
        seconds = [starts[moment.date] + moment.seconds for moment in moments]
    else:
        seconds = _past_midnight(path, layout, [moment.seconds for moment in moments])
    return [float(value - seconds[0]) for value in seconds]


def _moment(cell: str, unit: str, dated: bool) -> _Moment:
    match = _MOMENT.fullmatch(cell.replace("\u202f", " "))
    if not match or not (match["first"] or match["date"]):
        raise ValueError(
            f"time must be a clock time or a date, got {cell!r}" if cell else "time is empty"
        )
    first, second, third = (int(match[key] or 0) for key in ("first", "second", "third"))
    if match["half"]:
        first = first % 12 + 12 * (match["half"].lower() == "pm")
    in_hours = dated or any(match[key] for key in ("third", "half", "date", "days"))
    if in_hours or (not match["fraction"] and _leading_seconds(cell, unit) == 3600):
        whole = 3600 * first + 60 * second + third
    else:
        whole = 60 * first + second
    if zone := match["zone"]:
        whole -= 3600 * int(zone) + 60 * int(zone[0] + (match["zone_minutes"] or "0"))
    fraction = Decimal((match["fraction"] or "0").replace(",", "."))
    date = (match["date"] or "").replace(",", "")
    return _Moment(date, whole + _DAY * int(match["days"] or 0) + fraction)


def _leading_seconds(cell: str, unit: str) -> int:
    if is_clock_format(unit):
        return 3600 if unit[0] in "hH" else 60
    if dimension_of(unit) == TIME and (size := size_of(unit, "time", TIME)) in (60, 3600):
        return int(size)
    raise ValueError(
        f"the time {cell!r} could be hours and minutes, or minutes and seconds; give time_unit= or "
        "--time-unit as h or min"
    )


def _day_starts(dates: list[str]) -> dict[str, int]:
    """Seconds from the first date. Day and month may stand in any order that leaves no doubt."""
    readings, furthest = set(), 0
    for form in _DATE_FORMATS:
        days: list[int] = []
        try:
            days.extend(datetime.strptime(x, form).replace(tzinfo=UTC).toordinal() for x in dates)
        except ValueError:
            furthest = max(furthest, len(days))
        else:
            readings.add(tuple(_DAY * (day - days[0]) for day in days))
    if not readings:
        raise ValueError(f"{dates[furthest]!r} is no date, or not written like the ones above it")
    if len(readings) > 1:
        raise ValueError(
            f"the dates {dates[0]} and {dates[-1]} could have the day or the month first; write "
            "them as year-month-day"
        )
    return dict(zip(dates, readings.pop(), strict=True))


def _past_midnight(path: Path, layout: Layout, seconds: list[Decimal]) -> list[Decimal]:
    """A clock that falls back by more than half a day has begun the next one."""
    days, unwound = 0, seconds[:1]
    for (line, _), (before, after) in zip(layout.rows[1:], pairwise(seconds), strict=True):
        if before < _DAY and before - after > _DAY // 2:
            days += 1
            if days == 1:
                warn(f"{path}: line {line}: the clock falls back, which was read as midnight")
        unwound.append(after + _DAY * days)
    return unwound
