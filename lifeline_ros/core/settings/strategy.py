"""The relays' strategy, by its name in the settings."""

import importlib

from lifeline_ros.core.settings.schema import unknown
from lifeline_ros.errors import InputError
from lifeline_ros.paper import Homeward, Paper, Strategy, Zones, check_strategy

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
        raise InputError(f"strategy {name}: {type(error).__name__}: {error}") from error
    return strategy
