"""The seeds that the package makes for itself."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

# Eleven digits. A spreadsheet keeps 15, but saves a number of 12 or more as 3.27048E+11.
SEED_LIMIT = 10**11
# The range of the seeds in the results of version 1.0.0, and of those that a Generator gives.
LONG_SEED_LIMIT = 2**53


def point_seed(
    seed: int, parameters: Mapping[str, Any], repeat: int, limit: int = SEED_LIMIT
) -> int:
    """The seed of one point of a sweep, after `repeat` others with the same parameters."""
    # Here, since every function imports this module and few need these.
    import hashlib
    import json

    text = json.dumps([seed, parameters, repeat], sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()) % limit
