"""The rule by which the line moves in a round. The drones, the base and the monitor all ask it."""

from math import inf

from lifeline_ros.core.line.flat import FlatLine
from lifeline_ros.core.line.rule import LineRule
from lifeline_ros.core.line.terrain import TerrainLine
from lifeline_ros.core.settings.rules import Rules


def line_rule(rules: Rules, reach: float = inf) -> LineRule:
    """`reach` is how long a member's link may be, if that fades."""
    return TerrainLine(rules, rules.hills, reach) if rules.hills else FlatLine(rules, reach)
