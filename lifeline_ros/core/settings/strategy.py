"""The relays' strategy, by its name in the settings."""

import importlib
import traceback

from lifeline_ros.core.settings.schema import unknown
from lifeline_ros.errors import InputError
from lifeline_ros.paper import AxiomError, Homeward, Paper, Strategy, Zones, check_strategy

STRATEGIES: dict[str, type[Strategy]] = {"homeward": Homeward, "paper": Paper}


def load_strategy(name: str, zones: Zones) -> Strategy:
    if name in STRATEGIES:
        return STRATEGIES[name]()
    module, _, attribute = name.partition(":")
    if not attribute:
        raise InputError(unknown("strategy", name, STRATEGIES) + ", or give module:Class")
    try:
        strategy: Strategy = getattr(importlib.import_module(module), attribute)()
        check_strategy(strategy, zones)
    except Exception as error:  # The user's code may raise anything.
        raise InputError(f"strategy {name}: {explain(error)}") from error
    return strategy


def explain(error: Exception) -> str:
    """Why a strategy failed, with the traceback if it was the strategy's own code that raised."""
    summary = f"{type(error).__name__}: {error}"
    frames = traceback.walk_tb(error.__traceback__)
    callers = {frame.f_globals.get("__name__", "") for frame, _ in frames}
    only_loading = all(name == __name__ or name.startswith("importlib") for name in callers)
    if only_loading or isinstance(error, AxiomError):
        return summary
    return f"{summary}\n{''.join(traceback.format_exception(error)).rstrip()}"
