"""One computer's systemd units, the script that starts its nodes, and the one that installs all."""

import re
import shlex
from collections.abc import Iterable
from pathlib import PurePosixPath

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.errors import InputError
from lifeline_ros.radio.messages import TEAM
from lifeline_ros.radio.network import Network

HOME = PurePosixPath("/etc/lifeline")
FLEET_FOLDER = "fleet"
"""In `HOME`: the fleet file and the files that it names. They belong to the nodes' user."""
FLEET_FILE = "fleet.yaml"
NODES, FIREWALL = "lifeline.service", "lifeline-firewall.service"
RADIO, ROUTER = "lifeline-radio.service", "lifeline-router.service"
ROUTER_STATE = "/run/lifeline-router"


def check_user(user: str) -> None:
    if not re.fullmatch(r"[A-Za-z_][\w.-]{0,30}", user, re.ASCII):
        raise InputError(f"{user!r} is not a user's name: give --user, such as ubuntu")


def network_units(network: Network) -> dict[str, str]:
    """In the order in which they start."""
    device = "sys-subsystem-net-devices-" + network.interface.replace("-", r"\x2d") + ".device"
    units = {FIREWALL: _FIREWALL_UNIT, RADIO: _RADIO_UNIT.format(device=device)}
    return units | ({ROUTER: _ROUTER_UNIT} if network.router == "babel" else {})


_FIREWALL_UNIT = f"""\
[Unit]
Description=Lifeline's firewall
# That service empties every table when it starts, so load this one after it, each time.
After=nftables.service
PartOf=nftables.service
ReloadPropagatedFrom=nftables.service

[Service]
Type=oneshot
RemainAfterExit=yes
ExecStart=/usr/sbin/nft -f {HOME}/firewall.nft
ExecReload=/usr/sbin/nft -f {HOME}/firewall.nft

[Install]
WantedBy=multi-user.target
"""
_RADIO_UNIT = f"""\
[Unit]
Description=Lifeline's radio
Wants={FIREWALL}
After={FIREWALL} {{device}}
# A radio that resets comes back as a new device, and is then set up again.
BindsTo={{device}}

[Service]
Type=oneshot
RemainAfterExit=yes
ExecStart=/bin/sh {HOME}/radio.sh
Restart=on-failure
RestartSec=3

[Install]
WantedBy={{device}}
"""
_ROUTER_UNIT = f"""\
[Unit]
Description=Lifeline's router
After={RADIO}
StartLimitIntervalSec=0

[Service]
RuntimeDirectory={PurePosixPath(ROUTER_STATE).name}
ExecStart=/usr/sbin/babeld -c {HOME}/babeld.conf -I {ROUTER_STATE}/pid -S {ROUTER_STATE}/state
Restart=always
RestartSec=1

[Install]
WantedBy=multi-user.target
"""


def nodes_unit(network: Network, computer: int, user: str) -> str:
    steering = "# The radio node steers the router with nftables.\n"
    steering += "AmbientCapabilities=CAP_NET_ADMIN\n"
    waiting = "# Radios do not hear each other until their clocks agree, so wait for the base's.\n"
    waiting += "ExecStartPre=/usr/bin/chronyc waitsync 0 0.02 0 1\nTimeoutStartSec=infinity\n"
    return f"""\
[Unit]
Description=Lifeline's nodes
# They only want the others, so that a fault of the radio never stops a drone's decisions.
Wants={FIREWALL} chrony.service
After={" ".join(network_units(network))} chrony.service
StartLimitIntervalSec=0

[Service]
User={user}
SupplementaryGroups=dialout
StateDirectory=lifeline
{steering * (network.router == "babel")}\
WorkingDirectory={HOME / FLEET_FOLDER}
{waiting * (computer != BASE_STATION)}\
ExecStart=/bin/bash {HOME}/start.sh
# As after Ctrl-C, `ros2 launch` then stops its nodes in good order.
KillSignal=SIGINT
KillMode=mixed
Restart=always
RestartSec=2

[Install]
WantedBy=multi-user.target
"""


def start_script(computer: int, setup: str) -> str:
    """`setup` is the path of the workspace's setup.bash. A relative one is in the user's home."""
    fleet = f"fleet:={HOME / FLEET_FOLDER / FLEET_FILE}"
    launch = {
        BASE_STATION: f"base.launch.py {fleet} rviz:=false",
        TEAM: f"team.launch.py {fleet}",
    }.get(computer, f"drone.launch.py {fleet} airframe:={computer}")
    home = "" if setup.startswith("/") else '"$HOME"/'
    return f"""\
#!/bin/bash
# Starts this computer's nodes.
source {home}{shlex.quote(setup.removeprefix("~/"))} || exit
export PYTHONUNBUFFERED=1
exec ros2 launch lifeline_ros {launch}
"""


def unmanaged(network: Network) -> str:
    """For NetworkManager, which would otherwise take the radio for a client's Wi-Fi."""
    return f"[keyfile]\nunmanaged-devices+=interface-name:{network.interface}\n"


def install_script(network: Network, user: str, files: Iterable[str]) -> str:
    """`files` are those that go to `HOME`."""
    units = " ".join([*network_units(network), NODES])
    tools = ["nft", "ip", "tc", "chronyd"]
    tools += ["babeld"] * (network.router == "babel") + ["iw"] * bool(network.frequency_mhz)
    return f"""\
#!/bin/sh
# Installs this folder on its computer. Run it as root. It takes effect at the next boot.
set -eu
cd "$(dirname "$0")"

fail() {{ echo "install.sh: $1" >&2; exit 2; }}
[ "$(id -u)" = 0 ] || fail "run it with sudo"
id {user} >/dev/null 2>&1 || fail "there is no user {user}: give lifeline deploy another --user"
for tool in {" ".join(tools)}; do
  command -v $tool >/dev/null ||
    fail "$tool is missing: sudo apt install babeld chrony iproute2 iw nftables"
done

install -d {HOME}
install -m 644 {" ".join(files)} {HOME}
cp -R {FLEET_FOLDER} {HOME}
chown -R {user}: {HOME / FLEET_FOLDER}
chmod -R go-rwx {HOME / FLEET_FOLDER}
install -m 644 --compare --backup=numbered chrony.conf /etc/chrony/chrony.conf
if [ -d /etc/NetworkManager/conf.d ]; then
  install -m 644 NetworkManager.conf /etc/NetworkManager/conf.d/lifeline.conf
fi

# An earlier set-up may have had another radio, or a router.
systemctl disable {RADIO} 2>/dev/null || true
systemctl disable {ROUTER} 2>/dev/null || true
install -m 644 {units} /etc/systemd/system
systemctl enable {units}
echo "Installed. Restart this computer, then see: journalctl -b -u 'lifeline*'"
"""
