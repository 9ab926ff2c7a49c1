"""Faults and operator's commands, as written on the command line: KIND[:WHO]@T[+S][=X]."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

from lifeline_ros.core.base.commands import AIRFRAME_COMMANDS, COMMANDS, TEAM_AT
from lifeline_ros.core.base.machine import Base
from lifeline_ros.core.messages.beacon import NOBODY
from lifeline_ros.core.settings.schema import Settings, unknown
from lifeline_ros.errors import InputError
from lifeline_ros.paper.model import Point

FORMS = {
    "crash": "crash:ID@T",
    "silence": "silence:ID|all|base@T+S",
    "restart": "restart:ID|base|monitor@T+S",
    "clock": "clock:ID@T+S=OFFSET",
    "gust": "gust:ID@T+S=METRES",
    "wind": "wind@T+S=SPEED",
    "takeover": "takeover:ID@T+S",
    "drain": "drain:ID@T=FACTOR",
    "gnss_jump": "gnss_jump:ID@T=METRES",
    "gnss_loss": "gnss_loss:ID@T+S",
    "stall": "stall:ID@T+S",
    "no_take_off": "no_take_off@T+S",
    "fix_stop": "fix_stop@T+S",
    "fix_jump": "fix_jump@T+S=METRES",
    "garbage": "garbage@T+S",
}
ANY_VEHICLE_FAULTS = ("silence", "fix_stop", "fix_jump", "garbage")
"""Those that the world node can inject, whatever flies."""
BUILTIN_FAULTS = tuple(kind for kind in FORMS if kind not in ("restart", "clock"))
"""Those that it can inject with the built-in vehicles."""
_NUMBER = r"\d{1,9}(?:\.\d*)?"
_SPEC = re.compile(
    rf"(?P<kind>\w+)(?::(?P<who>\w{{1,9}}))?@(?P<start>{_NUMBER})"
    rf"(?:\+(?P<length>{_NUMBER}))?(?:=(?P<amount>[-+]?{_NUMBER}))?",
    re.ASCII,
)


@dataclass(frozen=True)
class Fault:
    spec: str
    kind: str
    who: int | str | None
    """An identifier, or a word such as `all`."""
    start: float
    end: float = inf
    amount: float = 0.0


def parse_fault(spec: str) -> Fault:
    kind = re.split("[:@]", spec.strip())[0]
    if kind not in FORMS:
        raise InputError(unknown("fault", kind, FORMS))
    form, match = FORMS[kind], _SPEC.fullmatch(spec.strip())
    subjects = form.partition("@")[0].partition(":")[2].split("|")
    who = (match["who"] or "") if match else ""
    if (
        not match
        or ("ID" if who.isdigit() else who.lower()) not in subjects
        or (match["length"] is not None) != ("+" in form)
        or (match["amount"] is not None) != ("=" in form)
    ):
        raise InputError(f"fault '{spec}' must have the form {form}, with times in seconds")
    if kind == "drain" and float(match["amount"]) <= 0:
        raise InputError(f"fault '{spec}' needs a FACTOR above 0")
    if kind == "wind" and not 0 <= float(match["amount"]) <= 50:
        raise InputError(f"fault '{spec}' needs a SPEED between 0 and 50 m/s")
    start = float(match["start"])
    return Fault(
        spec,
        kind,
        int(who) if who.isdigit() else who.lower() or None,
        start,
        start + float(match["length"] or inf),
        float(match["amount"] or 0),
    )


def parse_command(spec: str) -> tuple[float, str]:
    """The time, and the command as `split_command` takes it."""
    command, _, time = spec.partition("@")
    name = command.partition(":")[0]
    known = [known for known in (*COMMANDS, *AIRFRAME_COMMANDS, TEAM_AT) if known != "start"]
    if name not in known:
        raise InputError(unknown("command", name, known))
    who, form = (r":\d{1,9}", ":AIRFRAME@T") if name in AIRFRAME_COMMANDS else ("", "@T")
    if name == TEAM_AT:
        who, form = f":[-+]?{_NUMBER},[-+]?{_NUMBER}", ":EAST,NORTH@T"
    if not re.fullmatch(f"{name}{who}@{_NUMBER}", spec, re.ASCII):
        raise InputError(f"command '{spec}' must have the form {name}{form}, with T in seconds")
    return float(time), command


def split_command(command: str) -> tuple[str, int]:
    """Its name, and the airframe that it is for, if any."""
    name, _, airframe = command.partition(":")
    return name, int(airframe) if name in AIRFRAME_COMMANDS else NOBODY


def place_in(command: str) -> Point | None:
    """Where it says that the team is, if it is a `team_at`."""
    name, _, place = command.partition(":")
    east, _, north = place.partition(",")
    return (float(east), float(north)) if name == TEAM_AT else None


def obey(base: Base, command: str) -> tuple[bool, str]:
    place = place_in(command)
    return base.team_at(place) if place else base.command(*split_command(command))


def check_playable(
    faults: Iterable[Fault], commands: Iterable[tuple[float, str]], settings: Settings
) -> None:
    if settings.wind >= settings.max_speed:
        raise InputError(
            f"wind={settings.wind:g} is no less than max_speed={settings.max_speed:g}, so a drone "
            "could not even stay over its pad: nobody would take off in that"
        )
    if settings.endurance is None and any(fault.kind == "drain" for fault in faults):
        raise InputError("the fault drain needs the setting endurance")
    for _, command in commands:
        if split_command(command)[1] > settings.relays:
            raise InputError(f"{command}: the airframes are 0 to relays={settings.relays}")
