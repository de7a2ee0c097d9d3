"""The FuVar plugin. The folder is not named fuvar, which would hide the Python package of that name."""

from typing import Any

from .provider import Plugin


def classFactory(iface: Any) -> Plugin:
    return Plugin()
