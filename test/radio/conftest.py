import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.mesh.namespaces import namespaces


@pytest.fixture(scope="session")
def needs_namespaces(tmp_path_factory):
    """Skips the test where `lifeline run --mesh` cannot work, with the reason that it gives."""
    try:
        with namespaces([0], tmp_path_factory.mktemp("air")):
            pass
    except InputError as error:
        pytest.skip(str(error))
