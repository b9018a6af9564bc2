"""A built release, which SCHURVEC_RELEASE names, beside today's build."""
import os
from pathlib import Path

RELEASE = Path(os.environ["SCHURVEC_RELEASE"])
RELEASE_BIN = RELEASE / "build/bin"
# The first had no `pooled`, frames, names, updates, bulk queries or Python package.
IS_FIRST = not (RELEASE / "client/python").exists()
