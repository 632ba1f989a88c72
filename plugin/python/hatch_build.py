"""Builds the jar with Maven and puts it into the wheel or the source archive."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# From the checkout, into the package. The quick start rehearses on the fixtures.
_BUNDLED = {
    "plugin/cli/target/joulegraph.jar": "joulegraph.jar",
    "distribution/lib/jvm.options": "jvm.options",
    "distribution/THIRD-PARTY.md": "THIRD-PARTY.md",
    "LICENSE": "LICENSE",
    "fixtures/models": "fixtures/models",
    "fixtures/plans": "fixtures/plans",
    "fixtures/tasks": "fixtures/tasks",
}


class JarHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if Path(self.root, "src/joulegraph/joulegraph.jar").exists():
            return  # A source archive brings all that is bundled along.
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
            for source, name in _BUNDLED.items():
                build_data["force_include"][str(checkout / source)] = f"{package}/{name}"
