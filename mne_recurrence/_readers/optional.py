"""The packages that only some readers need."""

from importlib import import_module
from types import ModuleType


def require(package: str, purpose: str) -> ModuleType:
    """Import a package, or say how to install it."""
    try:
        return import_module(package)
    except ImportError:
        raise ImportError(
            f"Reading {purpose} needs the package {package}. Install it with: pip "
            f"install {package}",
            name=package,
        ) from None
