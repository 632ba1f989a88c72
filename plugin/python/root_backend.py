"""The build backend of the repository's root: Hatchling, run in this folder."""

import contextlib
import os
from collections.abc import Callable
from pathlib import Path

from hatchling import build


def _here(hook: Callable[[str], str]) -> Callable[..., str]:
    def run(directory: str, *_: object, **__: object) -> str:
        directory = os.path.abspath(directory)
        with contextlib.chdir(Path(__file__).parent):
            return hook(directory)

    return run


build_wheel = _here(build.build_wheel)
build_sdist = _here(build.build_sdist)
