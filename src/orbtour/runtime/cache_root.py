"""The folder that holds compiled kernels and templates. It can be deleted at any time."""

import os
from pathlib import Path

import platformdirs

CACHE_ROOT = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("orbtour"))
