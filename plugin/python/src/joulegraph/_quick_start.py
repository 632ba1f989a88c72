"""The archive of classes that spares Java from loading and verifying them at each start.

It is kept in the user's cache, since pip would not remove a file that it did not install.
"""

import contextlib
import os
import subprocess
import sys
import threading
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

_MOST_ARCHIVES = 8


class Installation(NamedTuple):
    """`root` holds the folder `fixtures`."""

    root: Path
    jar: Path
    options: Path


def options(java: str, installed: Installation, environment: Mapping[str, str]) -> list[str]:
    """Java's options for the archive, which is made if need be. Without one, a start is slower."""
    try:
        archive = _cache() / _name(Path(java).resolve(), installed.jar, installed.options)
        if not archive.exists():
            _make(archive, java, installed, environment)
        return [f"-XX:SharedArchiveFile={archive}"] if archive.stat().st_size else []
    except (OSError, RuntimeError):  # The latter, for a user who has no home folder.
        return []


def _cache() -> Path:
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    folder = os.environ.get(variable) or Path.home() / ".cache"
    return Path(folder, "joulegraph", "classes").absolute()


def _name(*files: Path) -> str:
    """An archive fits one jar in one place under one Java."""
    identity = [(str(file), file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    return f"{zlib.crc32(ascii(identity).encode())}.jsa"


def _make(
    archive: Path, java: str, installed: Installation, environment: Mapping[str, str]
) -> None:
    """Where Java cannot make it, the file stays empty, so that it is not tried at every start."""
    archive.parent.mkdir(parents=True, exist_ok=True)
    draft = archive.with_suffix(f".{threading.get_native_id()}")
    draft.touch()
    command = [os.path.abspath(java), f"@{installed.options}", "-cp", str(installed.jar)]
    try:
        done = subprocess.run(
            [*command, "io.joulegraph.cli.internal.ClassArchive", draft],
            cwd=installed.root,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
        if done.returncode == 0 and draft.exists():
            draft.replace(archive)
        else:
            archive.touch()
    finally:
        _remove(draft)
    archives = sorted(archive.parent.glob("*.jsa"), key=lambda file: file.stat().st_mtime)
    for old in archives[:-_MOST_ARCHIVES]:
        _remove(old)


def _remove(file: Path) -> None:
    with contextlib.suppress(OSError):
        # Java makes archives read-only, and Windows does not remove such files.
        file.chmod(0o600)
        file.unlink()
