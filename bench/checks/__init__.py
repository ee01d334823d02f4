"""Long statistical runs against independent answers. They share their cases with the tests."""

import sys

from ..common import ROOT

sys.path.append(str(ROOT / "tests"))
