import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.mesh.namespaces import network


@pytest.fixture(scope="session")
def namespaces():
    """Skips the test where `lifeline run --mesh` cannot work, with the reason that it gives."""
    pytest.importorskip("rclpy")
    try:
        with network({0: "192.0.2.1"}):
            pass
    except InputError as error:
        pytest.skip(str(error))
