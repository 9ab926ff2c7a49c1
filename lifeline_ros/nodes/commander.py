"""Calls one of the operator's services, for the command line."""

import os

import rclpy
from rclpy.signals import SignalHandlerOptions

from lifeline_ros.errors import InputError
from lifeline_ros.nodes.requests import Call, answer
from lifeline_ros.nodes.ros_start import start_ros


def call(wanted: Call, timeout_s: float) -> tuple[bool, str]:
    kind, service, request = wanted
    if not 0 < timeout_s <= 3600:
        raise InputError(f"the timeout must be above 0 and at most 3600 s, not {timeout_s:g}")
    # Otherwise a signal closes the context under the wait, which then fails with a traceback.
    start_ros(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = rclpy.create_node(f"operator_{os.getpid()}")
        client = node.create_client(kind, service)
        if not client.wait_for_service(timeout_sec=timeout_s):
            domain = os.environ.get("ROS_DOMAIN_ID", "0")
            raise InputError(
                f"nobody serves {service}: is the fleet up, on ROS_DOMAIN_ID={domain}?"
            )
        future = client.call_async(request)
        rclpy.spin_until_future_complete(node, future, timeout_sec=timeout_s)
        if not future.done():
            return (
                False,
                f"{service} did not answer in {timeout_s:g} s; it may yet have been obeyed",
            )
        return answer(future.result())
    finally:
        rclpy.try_shutdown()
