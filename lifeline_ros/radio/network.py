"""The IP network of a fleet: each computer's address, and the networks behind its two ends."""

from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network
from itertools import combinations
from typing import Any

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.core.settings.schema import finite
from lifeline_ros.errors import InputError
from lifeline_ros.radio.messages import TEAM

KEYS = "frequency", "team_rate", "team_network", "base_network"
"""Those of the `radio` section which set up the computers, and which no node reads."""
TEAM_RATE = 250.0
_FIRST_AIRFRAME = 9
"""So that with the base at 10.0.0.1, airframe 3 is at 10.0.0.13."""


@dataclass(frozen=True, kw_only=True)
class Network:
    interface: str
    base: IPv4Address
    port: int
    router: str = "babel"
    flooded: bool = False
    frequency_mhz: int | None = None
    """Of ad hoc Wi-Fi. Without it, the radio is taken to be set up already."""
    team_rate_kbit_s: float = TEAM_RATE
    team_network: IPv4Network | None = None
    base_network: IPv4Network | None = None

    def __post_init__(self) -> None:
        for one, other in combinations(self.routed, 2):
            if one.overlaps(other):
                raise InputError(
                    f"{one} and {other} overlap: the radios, team_network and base_network "
                    "each need addresses of their own"
                )

    @property
    def radios(self) -> IPv4Network:
        return IPv4Network((self.base, 24), strict=False)

    @property
    def behind(self) -> dict[int, IPv4Network]:
        """The network behind each computer that has one."""
        ends = {TEAM: self.team_network, BASE_STATION: self.base_network}
        return {computer: network for computer, network in ends.items() if network}

    @property
    def routed(self) -> list[IPv4Network]:
        return [self.radios, *self.behind.values()]

    def address(self, computer: int) -> IPv4Address:
        """`computer` is an airframe's number, BASE_STATION or TEAM."""
        offset = {BASE_STATION: 0, TEAM: 1}.get(computer, _FIRST_AIRFRAME + computer)
        if not 0 < self.base.packed[-1] + offset < 255:
            raise InputError(
                f"the fleet's addresses count up from base_address, and from {self.base} they "
                f"do not fit in {self.radios}: let it end in .1"
            )
        return self.base + offset


def network_options(section: dict[str, Any]) -> dict[str, Any]:
    """The fields of a Network that the section's `KEYS` give."""
    rate = finite("team_rate", section.get("team_rate", TEAM_RATE))
    if not 16 <= rate <= 1_000_000:
        raise InputError(f"team_rate must be from 16 to 1000000 kbit/s, not {rate:g}")
    options: dict[str, Any] = {"team_rate_kbit_s": rate}
    if "frequency" in section:
        frequency = finite("frequency", section["frequency"])
        if not (frequency.is_integer() and 2400 < frequency < 7200):
            raise InputError(f"frequency is a Wi-Fi channel's, such as 2437 MHz, not {frequency:g}")
        options["frequency_mhz"] = int(frequency)
    for key in "team_network", "base_network":
        if key in section:
            options[key] = _subnet(key, str(section[key]))
    return options


def _subnet(key: str, text: str) -> IPv4Network:
    refusal = InputError(f"{key} must be an IPv4 network such as 192.168.4.0/24, not {text!r}")
    try:
        network = IPv4Network(text)
    except ValueError:
        raise refusal from None
    if not 8 <= network.prefixlen <= 30 or network.is_multicast or network.is_loopback:
        raise refusal
    return network
