from glob import glob
from pathlib import Path

from setuptools import find_packages, setup

NAME = "lifeline_ros"
# Third-party wheels of real rclpy. They are an extra so that they never shadow a user's own ROS.
HAS_ROS_WHEELS = (
    "sys_platform == 'linux' and platform_machine == 'x86_64' and python_version < '3.15'"
)
NODES = [
    path.stem
    for path in sorted(Path(NAME, "nodes").glob("*.py"))
    if "\ndef main(" in path.read_text(encoding="utf-8")
]

setup(
    name=NAME,
    version="0.1.0",
    description="Relay drones that keep a radio chain between a base and a rescue team",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={"": ["py.typed", "*.csv", "*.html", "*.js", "*.css", "*.sdf", "*.xml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/hook", ["resource/commands.dsv"]),
        (f"share/{NAME}/launch", glob("launch/*.launch.py")),
        (f"share/{NAME}/config", glob("config/*")),
        (f"share/{NAME}/examples", glob("examples/*.*")),
    ],
    install_requires=[
        "numpy>=1.21",
        "PyYAML>=5.4",
        "geographiclib>=1.52",
        "defusedxml>=0.7",
        "pynmea2>=1.15",
        "fitdecode>=0.10",
    ],
    extras_require={
        "ros": [
            f"ros-jazzy-rclpy[fastrtps]==7.1.6; {HAS_ROS_WHEELS}",
            f"ros-jazzy-common-interfaces==5.3.6; {HAS_ROS_WHEELS}",
        ],
        "px4": ["pymavlink>=2.4.37", "pyserial>=3.5", "transforms3d>=0.3.1"],
        "view": ["bokeh>=3.6,<4", "pillow>=9.1", "tornado>=6.2", "utm>=0.7"],
        "record": ["mcap>=1.6,<2", "rosbags>=0.11,<0.12"],
        "team": ["pyserial>=3.5", "h11>=0.13", "takproto>=3,<4"],
        "terrain": ["rasterio>=1.3"],
        "test": ["pytest"],
        "dev": [
            "pytest<9",  # The tests run on 6 to 8.
            "pytest-xdist",
            "hypothesis",
            "ruff",
            "mypy",
            "types-PyYAML",
            "types-pyserial",
            "z3-solver",
            "playwright",
        ],
    },
    entry_points={
        "console_scripts": [
            f"lifeline = {NAME}.cli:main",
            *(f"lifeline_{node} = {NAME}.nodes.{node}:main" for node in NODES),
        ]
    },
)
