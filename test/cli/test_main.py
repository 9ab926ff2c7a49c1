import re
from pathlib import Path

import pytest

from lifeline_ros.cli import main


def test_the_version_is_the_package_s(capsys):
    manifest = (Path(__file__).parents[2] / "package.xml").read_text(encoding="utf-8")
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"lifeline {re.search('<version>(.*)<', manifest)[1]}\n"
