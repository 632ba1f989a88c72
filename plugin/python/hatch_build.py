"""Builds the jar with Maven and puts it into the wheel or the source archive."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class JarHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if Path(self.root, "src/joulegraph/joulegraph.jar").exists():
            return  # A source archive brings its jar and its licence along.
        checkout = Path(self.root).resolve().parents[1]
        maven = shutil.which("mvn")
        if maven is None:
            raise SystemExit(
                "joulegraph: building from source needs Maven 3.8.7 or newer and a JDK, 17 or "
                "newer. Install them, or install a wheel, which needs neither."
            )
        goals = ["-B", "-q", "-Dmaven.test.skip=true", "-pl", "plugin/cli", "-am", "package"]
        if subprocess.run([maven, *goals], cwd=checkout, stdin=subprocess.DEVNULL).returncode:
            raise SystemExit("joulegraph: Maven could not build the jar; its output is above.")
        # An editable install runs the checkout's jar.
        if version != "editable":
            package = "joulegraph" if self.target_name == "wheel" else "src/joulegraph"
            for file in (checkout / "plugin/cli/target/joulegraph.jar", checkout / "LICENSE"):
                build_data["force_include"][str(file)] = f"{package}/{file.name}"
