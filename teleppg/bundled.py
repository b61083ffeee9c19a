"""Finds the folders that stand at the top of a checkout and inside an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

PAGES_DIR = _ROOT / "web" / "dist"
MIGRATIONS_DIR = _ROOT / "migrations"
MODELS_DIR = _ROOT / "models"
