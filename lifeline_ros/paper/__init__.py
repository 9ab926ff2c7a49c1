"""The paper's protocol as pure functions, under the paper's names."""

from lifeline_ros.paper.axioms import AxiomError, check_strategy
from lifeline_ros.paper.model import Observation, Point, Robot, Zones, within
from lifeline_ros.paper.strategies import Homeward, Paper, Strategy

__all__ = [
    "AxiomError",
    "Homeward",
    "Observation",
    "Paper",
    "Point",
    "Robot",
    "Strategy",
    "Zones",
    "check_strategy",
    "within",
]
