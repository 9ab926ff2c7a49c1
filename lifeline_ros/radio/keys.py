"""The fleet's key, and the file that holds it. No message here ever quotes that file."""

import hmac
import os
import re
import secrets
import stat
from pathlib import Path

from lifeline_ros.errors import InputError

_BYTES = 32


class Key:
    """It signs, and shows its secret to nobody."""

    def __init__(self, secret: bytes) -> None:
        self._keyed = hmac.new(secret, digestmod="sha256")

    def sign(self, data: bytes) -> bytes:
        signer = self._keyed.copy()
        signer.update(data)
        return signer.digest()


def make_key(path: Path) -> None:
    try:
        with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            file.write(secrets.token_hex(_BYTES) + "\n")
    except FileExistsError:
        raise InputError(f"{path} exists, and a key is never overwritten") from None
    except OSError as error:
        raise InputError(f"cannot write the key {path}: {error.strerror}") from error


def read_key(path: Path) -> Key:
    try:
        with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
            mode, text = os.fstat(file.fileno()).st_mode, file.read(1024) or b""
    except OSError as error:
        raise InputError(
            f"cannot read the key {path}: {error.strerror}. Make one with `lifeline keygen`, "
            "and copy it to every computer"
        ) from error
    if mode & (stat.S_IRWXG | stat.S_IRWXO):
        raise InputError(f"other users can reach the key {path}: run `chmod 600` on it")
    if not re.fullmatch(rb"\s*[0-9a-fA-F]{%d}\s*" % (2 * _BYTES), text):
        raise InputError(f"{path} is not a key that `lifeline keygen` made")
    return Key(bytes.fromhex(text.decode()))
