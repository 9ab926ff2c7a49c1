"""Each radio's measured losses and dropped datagrams, for the operator."""

from collections.abc import Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from lifeline_ros.core.messages.beacon import BASE_STATION
from lifeline_ros.nodes.vehicle_messages import stamp_from_seconds
from lifeline_ros.radio.links import POOR
from lifeline_ros.radio.messages import TEAM, Drop, Telemetry


def radio_name(airframe: int) -> str:
    return {BASE_STATION: "the base", TEAM: "the team"}.get(airframe, f"airframe {airframe}")


def message_from_reports(time: float, reports: Mapping[int, Telemetry]) -> DiagnosticArray:
    message = DiagnosticArray(status=[_status(*entry) for entry in sorted(reports.items())])
    message.header.stamp = stamp_from_seconds(time)
    return message


def _status(airframe: int, report: Telemetry) -> DiagnosticStatus:
    losses = report.hello.losses
    values = {f"loss/{peer}": f"{loss / 100:.2f}" for peer, loss in losses}
    values |= {f"dropped/{why.name.lower()}": str(report.drops[why]) for why in Drop}
    poor = [f"misses {loss}% from {radio_name(peer)}" for peer, loss in losses if loss > POOR]
    return DiagnosticStatus(
        level=DiagnosticStatus.WARN if poor or not losses else DiagnosticStatus.OK,
        name=f"radio: {radio_name(airframe)}",
        message=", ".join(poor) or ("its links are good" if losses else "hears nobody"),
        hardware_id=str(airframe),
        values=[KeyValue(key=key, value=value) for key, value in values.items()],
    )
