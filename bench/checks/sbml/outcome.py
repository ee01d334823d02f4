"""What becomes of one SBML file in one column of the table."""

from typing import NamedTuple


class Outcome(NamedTuple):
    """The `kind` is tallied. One in capitals is a fault, and makes the script fail."""

    kind: str
    detail: str = ""


NOT_RUN = Outcome("-")
