"""Where things lie, inside the project and beside it."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "blend_samples"
FIXTURES = ROOT / "tests" / "fixtures"
SHARED = Path(os.environ.get("GEOMCOVER_SHARED", ROOT.parent / "shared"))
DATA = SHARED / "data"
