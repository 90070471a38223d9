"""The library under a graduate course in survival analysis.

The public names are listed in `__init__.pyi`. Each is loaded when first used, so that importing
the package costs almost nothing.
"""

import ast
from importlib import import_module
from typing import Any

__version__ = "0.1.0"

with open(f"{__path__[0]}/__init__.pyi", "rb") as _stub:
    _IMPORTS = [line for line in ast.parse(_stub.read()).body if isinstance(line, ast.ImportFrom)]
_HOMES = {alias.name: line.module for line in _IMPORTS for alias in line.names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lecturekit' has no attribute {name!r}")
    home = import_module(_HOMES[name])
    is_folder = hasattr(home, "__path__")
    globals()[name] = import_module(f".{name}", home.__name__) if is_folder else getattr(home, name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
