"""Faults and operator's commands, as written on the command line: KIND[:WHO]@T[+S][=X]."""

import re
from dataclasses import dataclass
from math import inf

from lifeline_ros.core.base.machine import COMMANDS
from lifeline_ros.core.settings.schema import unknown
from lifeline_ros.errors import InputError

FORMS = {
    "crash": "crash:ID@T",
    "silence": "silence:ID|all|base@T+S",
    "restart": "restart:ID|base|monitor@T+S",
    "clock": "clock:ID@T+S=OFFSET",
    "gust": "gust:ID@T+S=METRES",
    "no_take_off": "no_take_off@T+S",
    "fix_stop": "fix_stop@T+S",
    "fix_jump": "fix_jump@T+S=METRES",
    "garbage": "garbage@T+S",
}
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
    name, _, time = spec.partition("@")
    known = [command for command in COMMANDS if command != "start"]
    if name not in known:
        raise InputError(unknown("command", name, known))
    if not re.fullmatch(_NUMBER, time, re.ASCII):
        raise InputError(f"command '{spec}' must have the form {name}@T, with T in seconds")
    return float(time), name
