"""The one exception that means "the user can fix this", and how to fix a missing package."""

import importlib.metadata
import importlib.util
import shlex
import sysconfig

# By import name. Anything else has the same name on PyPI, and no Ubuntu package.
_PYPI = {"serial": "pyserial"}
_UBUNTU = {"serial", "transforms3d", "rasterio", "h11"}


class InputError(ValueError):
    """Bad input. The message names the cause; the command line prints it and exits with 2."""


def require(purpose: str, *modules: str) -> None:
    """Raises InputError, with the command that mends it, unless every module can be imported."""
    if missing := [name for name in modules if importlib.util.find_spec(name) is None]:
        raise InputError(f"{purpose} needs {', '.join(missing)}: {_install_command(missing)}")


def _install_command(modules: list[str]) -> str:
    virtual = sysconfig.get_config_var("base") != sysconfig.get_config_var("installed_base")
    if virtual:
        python = f"{sysconfig.get_path('scripts')}/python"
        packages = (_PYPI.get(name, name) for name in modules)
        return shlex.join([python, "-m", "pip", "install", *packages, _same_numpy()])
    apt = [f"python3-{name}" for name in modules if name in _UBUNTU]
    if pip := " ".join(name for name in modules if name not in _UBUNTU):
        # Ubuntu 24.04 refuses pip without this, and the pip of 22.04 does not know it as a flag.
        command = f"PIP_BREAK_SYSTEM_PACKAGES=1 pip3 install --user {pip} {_same_numpy()}"
        apt.append(f"python3-pip && {command}")
    return f"sudo apt install {' '.join(apt)}"


def _same_numpy() -> str:
    """pip would otherwise bring a newer one, on which the system's own packages fail to import."""
    try:
        return f"numpy=={importlib.metadata.version('numpy')}"
    except importlib.metadata.PackageNotFoundError:
        return "numpy"
