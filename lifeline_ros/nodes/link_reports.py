"""Each radio's measured losses and dropped datagrams, for the operator."""

from collections.abc import Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.nodes.vehicle_messages import stamp_from_seconds
from lifeline_ros.radio.links import poor_links
from lifeline_ros.radio.messages import TEAM, VERSION, Drop, Telemetry


def radio_name(airframe: int) -> str:
    return {BASE_STATION: "the base", TEAM: "the team"}.get(airframe, f"airframe {airframe}")


def mixed_versions(airframe: int, version: int) -> str:
    return (
        f"{radio_name(airframe)} runs {'a newer' if version > VERSION else 'an older'} release of "
        "lifeline_ros than this computer, and the two cannot hear each other: install the same "
        "release on every computer of the fleet"
    )


def message_from_reports(time: float, reports: Mapping[int, Telemetry]) -> DiagnosticArray:
    poor = poor_links(reports)
    message = DiagnosticArray(status=[_status(a, reports[a], poor[a]) for a in sorted(reports)])
    message.header.stamp = stamp_from_seconds(time)
    return message


def _status(airframe: int, report: Telemetry, poor: dict[int, int]) -> DiagnosticStatus:
    losses = report.hello.losses
    values = {f"loss/{peer}": f"{loss / 100:.2f}" for peer, loss in losses}
    values |= {f"dropped/{why.name.lower()}": str(report.drops[why]) for why in Drop}
    words = ", ".join(f"misses {loss}% from {radio_name(peer)}" for peer, loss in poor.items())
    if report.drops[Drop.OTHER_VERSION]:
        words = "has heard a radio of this fleet that runs another release of lifeline_ros"
    return DiagnosticStatus(
        level=DiagnosticStatus.WARN if words else DiagnosticStatus.OK,
        name=f"radio: {radio_name(airframe)}",
        message=words or ("the links that it needs are good" if losses else "no link measured yet"),
        hardware_id=str(airframe),
        values=[KeyValue(key=key, value=value) for key, value in values.items()],
    )
