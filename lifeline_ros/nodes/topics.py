"""Names and quality of service of every topic and service. docs/topics.md describes them."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

FRAME = "map"

# Relative to an airframe's namespace.
SETPOINT = "setpoint"
ODOMETRY = "odometry"
TRUTH = "truth"
STATUS = "status"
BATTERY = "battery"
NEIGHBOURS = "neighbours"
PREFLIGHT = "preflight"
BATTERY_CHANGED = "battery_changed"

BASE_NAMESPACE = "/base"
BEACONS = "/lifeline/beacons"
TELEMETRY = "/lifeline/telemetry"
LINKS = "/lifeline/links"
TEAM = "/lifeline/team/position"
TEAM_FIX = "/lifeline/team/fix"
RECALLED = "/lifeline/recalled"
GOAL = "/goal_pose"
MARKERS = "/lifeline/markers"
GROUND = "/lifeline/ground"
DIAGNOSTICS = "/diagnostics"
CLOCK = "/clock"

RELIABLE = QoSProfile(depth=10)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
BURSTS = QoSProfile(depth=1100)
"""For topics on which the whole fleet speaks at once."""


def namespace(airframe: int) -> str:
    return BASE_NAMESPACE if airframe < 0 else f"/airframe_{airframe}"


def command_service(command: str) -> str:
    return f"/lifeline/{command}"
