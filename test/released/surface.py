"""Describes parts of the public surface. `surface.json` holds what release 0.1.0 answered."""

import contextlib
import inspect
import io
import json
import re
import runpy

from lifeline_ros import paper
from lifeline_ros.cli import main


def output(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([str(word) for word in words])
    return text.getvalue()


def figures(*words):
    return json.loads(output(*words, "--json"))


def options(command):
    return sorted(set(re.findall(r"--[a-z-]+", output(command, "--help").partition("\n\n")[0])))


def paper_names():
    """Each name and member, with its parameters if it takes any."""
    things = {name: getattr(paper, name) for name in paper.__all__}
    for name, thing in list(things.items()):
        members = inspect.getmembers(thing) if inspect.isclass(thing) else []
        own = [(k, v) for k, v in members if k[0] != "_" and not hasattr(Exception, k)]
        things |= {f"{name}.{key}": value for key, value in own if not hasattr(tuple, key)}
    found = {}
    for name, thing in things.items():
        try:
            found[name] = list(inspect.signature(thing).parameters)
        except (TypeError, ValueError):
            found[name] = []
    return found


def launch_arguments(file):
    description = runpy.run_path(str(file))["generate_launch_description"]()
    return {
        argument.name: "".join(part.text for part in argument.default_value)
        for argument in description.get_launch_arguments()
    }


def graph(probe):
    """The topics and services with their types, the monitor's checks and a beacon's fields."""
    node = probe.node
    names = [*node.get_topic_names_and_types(), *node.get_service_names_and_types()]
    ours = re.compile(r"/(airframe_0|base)/\w+|/lifeline/[\w/]+|/diagnostics|/goal_pose|/clock")
    found = [f"{name} {kinds[0]}" for name, kinds in names if ours.fullmatch(name)]
    return {
        *(name for name in found if "_interfaces/" not in name),
        *(f"check {name}" for name in probe.checks),
    }
