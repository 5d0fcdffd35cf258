"""Finds the folders that ship with the package."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    """A wheel holds the folder inside the package, a checkout beside it."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name
