"""What the team's devices send, and where to listen for it."""

import json
import socket
import time
from contextlib import closing, contextmanager
from datetime import datetime, timezone
from functools import reduce
from operator import xor

from lifeline_ros.team.config import parse_source
from lifeline_ros.team.receiver import Receiver

PLACE = 46.0005, 8.0005
"""38.7 m east and 55.6 m north of a base at 46, 8."""


def utc(seconds, form="%Y-%m-%dT%H:%M:%S.%fZ"):
    return datetime.fromtimestamp(seconds, timezone.utc).strftime(form)


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()


def gga(when, quality=1, hdop=0.9, north="4600.030"):
    clock = utc(when, "%H%M%S")
    return sentence(f"GPGGA,{clock},{north},N,00800.030,E,{quality},08,{hdop},545.4,M,46.9,M,,")


def rmc(when, status="A", north="4600.030"):
    clock, date = utc(when, "%H%M%S"), utc(when, "%d%m%y")
    mode = "A" if status == "A" else "N"
    return sentence(f"GPRMC,{clock},{status},{north},N,00800.030,E,2.0,84.4,{date},,,{mode}")


def event(when, callsign="Rope 1", uid="ANDROID-1", kind="a-f-G-U-C", ce=4.9, life=75):
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        f'<event version="2.0" uid="{uid}" type="{kind}" time="{utc(when)}" start="{utc(when)}" '
        f'stale="{utc(when + life)}" how="m-g"><point lat="46.0005" lon="8.0005" hae="592.3" '
        f'ce="{ce}" le="9999999.0"/><detail><contact endpoint="*:-1:stcp" callsign="{callsign}"/>'
        '<__group name="Cyan" role="Team Member"/></detail></event>'
    ).encode()


def traccar(when, device="4711", accuracy=5):
    coords = {"latitude": PLACE[0], "longitude": PLACE[1], "accuracy": accuracy, "heading": -1}
    location = {"timestamp": utc(when), "coords": coords, "is_moving": True}
    return json.dumps({"location": location, "device_id": device}).encode()


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def send_udp(port, *datagrams, sender="127.0.0.1"):
    with socket.socket(type=socket.SOCK_DGRAM) as out:
        out.bind((sender, 0))
        for datagram in datagrams:
            out.sendto(datagram, ("127.0.0.1", port))


def until(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return result


@contextmanager
def receiving(source, device="", wait=True):
    with closing(Receiver(parse_source(source, device))) as receiver:
        until(lambda: receiver.is_open or not wait)
        yield receiver
