"""One end of some traffic between namespaces. `test_set_up.py` runs it on each computer."""

import contextlib
import select
import socket
import sys
import time

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.radio.sockets import Sockets

COUNT, FLOOD_KBIT_S = 100, 4000


def send_as_a_radio(interface, base, port):
    sockets = Sockets(interface, base, int(port), at_base=False)
    for _ in range(COUNT):
        sockets.broadcast(bytes(150))
        sockets.route(BASE_STATION, bytes(150))
        time.sleep(0.02)


def count_as_a_radio(role, interface, base, port):
    """The base counts what was routed, and a neighbour what was broadcast, until input ends."""
    sockets, heard = Sockets(interface, base, int(port), at_base=role == "base"), 0
    print(flush=True)
    while heard < COUNT and not select.select([sys.stdin], [], [], 0.02)[0]:
        heard += len(list(sockets.read()))
    print(heard)


def flood(host):
    with socket.socket(type=socket.SOCK_DGRAM) as out:
        began, sent = time.monotonic(), 0
        while True:
            with contextlib.suppress(OSError):
                out.sendto(bytes(1250), (host, 9))
            if (sent := sent + 1) == 150:
                print(flush=True)
            time.sleep(max(began + sent * 10 / FLOOD_KBIT_S - time.monotonic(), 0))


def listen(*ports):
    """Says which ports hear anything before the last one does."""
    sockets = [socket.socket(type=socket.SOCK_DGRAM) for _ in ports]
    for each, port in zip(sockets, ports, strict=True):
        each.bind(("", int(port)))
    print(flush=True)
    sockets[-1].settimeout(60)
    sockets[-1].recv(1)
    for each, port in zip(sockets[:-1], ports, strict=False):
        with contextlib.suppress(BlockingIOError):
            each.recv(1, socket.MSG_DONTWAIT)
            print(port)
    print(ports[-1])


def knock(host, *ports):
    with socket.socket(type=socket.SOCK_DGRAM) as out:
        while True:
            for port in ports:
                with contextlib.suppress(OSError):
                    out.sendto(b"x", (host, int(port)))
            time.sleep(0.1)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
