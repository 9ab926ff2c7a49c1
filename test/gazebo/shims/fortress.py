"""What both shims need in order to talk to Gazebo Fortress."""

import hashlib
import os
import subprocess
from pathlib import Path


def environment():
    """Ours, with the transport's settings under the names that Fortress reads."""
    names = [name for name in ("IP", "PARTITION") if f"GZ_{name}" in os.environ]
    return os.environ | {f"IGN_{name}": os.environ[f"GZ_{name}"] for name in names}


def pipe():
    """The path of pipe.cc's program, which is compiled on first use."""
    source = Path(__file__).with_name("pipe.cc")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "lifeline_ros"
    program = cache / f"pipe-{hashlib.sha256(source.read_bytes()).hexdigest()[:12]}"
    if not program.exists():
        cache.mkdir(parents=True, exist_ok=True)
        query = ["pkg-config", "--cflags", "--libs", "ignition-transport11", "protobuf"]
        flags = subprocess.check_output(query, text=True).split()
        unfinished = program.with_suffix(f".{os.getpid()}")
        subprocess.run(["g++", "-std=c++17", "-w", source, "-o", unfinished, *flags], check=True)
        unfinished.replace(program)
    return str(program)
