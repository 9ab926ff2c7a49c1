"""The rule by which the line moves in a round, and all else that depends on the kind of ground."""

from math import inf

from lifeline_ros.core.line.flat import FlatLine
from lifeline_ros.core.line.rule import LineRule
from lifeline_ros.core.line.terrain import TerrainLine
from lifeline_ros.core.settings.rules import Rules


def line_rule(rules: Rules, link_limit: float = inf) -> LineRule:
    """The one place where the core chooses between flat ground and terrain.

    `link_limit` is how long a member lets the link to its target be, if that link fades.
    """
    if rules.hills:
        return TerrainLine(rules, rules.hills, link_limit)
    return FlatLine(rules, link_limit)
