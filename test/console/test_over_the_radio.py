"""The console at a base that hears its drone only through the UDP radio, in a namespace each."""

import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

pytest.importorskip("rclpy")
pytest.importorskip("bokeh")
pytest.importorskip("utm")
pytest.importorskip("pymavlink")

from console.rig import address, chromium, confirm, page_at, shows
from field.fleet_files import SYSTEM_IDS, write_fleet_file
from field.test_field_flights import BRISK
from running import Running

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.errors import InputError
from lifeline_ros.mesh.namespaces import namespaces, tool
from lifeline_ros.radio.air import Air
from lifeline_ros.radio.keys import make_key

ADDRESSES = {BASE_STATION: "192.0.2.1", 0: "192.0.2.2"}
RADIO = "radio: {key_file: fleet.key, interface: mesh0, base_address: 192.0.2.1, router: none}\n"


@pytest.mark.slow
def test_preflight_orders_and_silence_all_cross_the_radio(tmp_path):
    link = {"link": "mavlink", "address": "udpin:127.0.0.1:14540", "system_id": SYSTEM_IDS[0]}
    file = write_fleet_file(tmp_path, [link], **BRISK)
    file.write_text(file.read_text() + RADIO)
    make_key(tmp_path / "fleet.key")
    with ExitStack() as stack:
        enter = stack.enter_context
        try:
            made = enter(namespaces(ADDRESSES, tmp_path))
        except InputError as error:
            pytest.skip(str(error))

        def start(number, name):
            for words in f"address add {ADDRESSES[number]}/24 dev mesh0", "link set mesh0 up":
                subprocess.run([*made.computers[number], tool("ip"), *words.split()], check=True)
            script = sys.executable, Path(__file__).with_name("computer.py"), file, name
            return enter(Running([*made.computers[number], *script], tmp_path))

        def at_the_base(program):
            argv = shlex.join([*made.computers[BASE_STATION], program])
            (script := tmp_path / "browser").write_text(f'#!/bin/sh\nexec {argv} "$@"\n')
            script.chmod(0o755)
            return script

        air, base, drone = Air(tmp_path), start(BASE_STATION, "base"), start(0, "0")
        air.open({(BASE_STATION, 0): 0.0})
        page = enter(page_at(enter(chromium(at_the_base)), address(base)))
        shows(page, "#tasks", "then start")
        assert f"{SYSTEM_IDS[0]}, which no other reports" in page.text_content("#checks pre")
        confirm(page, "#buttons [name=start]")
        shows(page, "#fleet", re.compile(r"companion.*\d+ m, \d+% lost"))
        page.click("#map", position={"x": 330, "y": 120})
        shows(page, "#confirm", re.compile(r"Is the team here.*45\.9\d+, 6\.9\d+.*32T", re.DOTALL))
        page.screenshot(path=tmp_path / "team_at.png")
        assert "team is here" not in page.inner_text("#commands")
        page.click("#confirmed")
        shows(page, "#commands", "✓ The team is here: accepted")
        page.screenshot(path=tmp_path / "flying.png")

        air.open({})
        shows(page, "#tasks", "Check the base's radio")
        confirm(page, "#buttons [name=land]")
        shows(page, "#order", "landing where they are: has reached 0 of 1 aloft; 1 silent")
        air.open({(BASE_STATION, 0): 0.0})
        shows(page, "#order", "has reached 1 of 1 aloft")
        assert "Traceback" not in base.output + drone.output
