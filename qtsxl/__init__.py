"""Queueing theory in the spreadsheet.

The public names are listed in ``__init__.pyi``, where editors read them; each is imported on first use.
"""

from typing import Any

import lazy_loader

__version__ = "1.0.0"

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    globals()[name] = value = _load(name)
    return value
