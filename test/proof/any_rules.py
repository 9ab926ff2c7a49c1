"""`Rules` for any settings of range, step, heights and error."""

from types import SimpleNamespace

import z3
from proof.symbolic import greatest, hypot, least, replaced, sqrt

from lifeline_ros.core.settings import rules, validation
from lifeline_ros.core.settings.schema import SPECS, Settings

_FREE = ("radio_range", "step", "altitude", "level_height", "position_error", "redundancy")
SETTINGS = SimpleNamespace(**{**vars(Settings()), **{name: z3.Real(name) for name in _FREE}})
IN_BOUNDS = z3.And(
    [z3.And(SPECS[name].low <= z3.Real(name), z3.Real(name) <= SPECS[name].high) for name in _FREE]
)


def exact_arithmetic():
    return replaced(rules, validation, sqrt=sqrt, hypot=hypot, min=least, max=greatest)


def any_rules():
    """Call inside `runs`. Without its checks `Rules` accepts more, which only widens a proof."""
    with exact_arithmetic(), replaced(rules, check_range=id, check_flyable=id):
        return rules.Rules(SETTINGS)
