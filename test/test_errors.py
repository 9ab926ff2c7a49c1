import sysconfig

import pytest

from lifeline_ros import errors
from lifeline_ros.errors import InputError, require


def advice(monkeypatch, base, *modules):
    prefixes = {"base": base, "installed_base": "/usr"}
    monkeypatch.setattr(sysconfig, "get_config_var", prefixes.get)
    monkeypatch.setattr(sysconfig, "get_path", lambda _: f"{base}/bin")
    monkeypatch.setattr(errors.importlib.util, "find_spec", lambda name: name == "yaml" or None)
    monkeypatch.setattr(errors.importlib.metadata, "version", {"numpy": "1.21.5"}.get)
    with pytest.raises(InputError) as refusal:
        require("the bridge", "yaml", *modules)
    return str(refusal.value)


def test_a_virtual_environment_is_told_to_use_its_own_pip(monkeypatch):
    assert advice(monkeypatch, "/my env", "serial", "pymavlink") == (
        "the bridge needs serial, pymavlink: '/my env/bin/python' -m pip install pyserial pymavlink"
        " numpy==1.21.5"
    )


def test_ubuntus_python_gets_what_it_can_from_apt_and_keeps_its_numpy(monkeypatch):
    assert advice(monkeypatch, "/usr", "serial").endswith(": sudo apt install python3-serial")
    assert advice(monkeypatch, "/usr", "serial", "viser").endswith(
        "python3-serial python3-pip && PIP_BREAK_SYSTEM_PACKAGES=1 pip3 install --user viser"
        " numpy==1.21.5"
    )
