"""Microtubule length regulation after Nelson, Rolls, Ciocanel and McKinley (arXiv:2310.13666).

Units are µm and minutes unless a name says otherwise.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mtlength.version import __version__ as __version__

# Loaded on first use, so that the command line and each job start quickly.
_HOMES = {
    "Config": "config.schema",
    "InputError": "errors",
    "Model": "model.parameters",
    "Protocol": "model.parameters",
    "Result": "storage.result",
    "calibrate": "api",
    "fit": "api",
    "load_config": "api",
    "predict": "api",
    "simulate": "api",
    "stationary_state": "theory.stationary",
}
__all__ = [
    "Config",
    "InputError",
    "Model",
    "Protocol",
    "Result",
    "calibrate",
    "fit",
    "load_config",
    "predict",
    "simulate",
    "stationary_state",
]

if TYPE_CHECKING:
    from mtlength.api import calibrate, fit, load_config, predict, simulate
    from mtlength.config.schema import Config
    from mtlength.errors import InputError
    from mtlength.model.parameters import Model, Protocol
    from mtlength.storage.result import Result
    from mtlength.theory.stationary import stationary_state


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mtlength' has no attribute {name!r}")
    return getattr(import_module(f"mtlength.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
