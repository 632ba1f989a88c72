"""The archive as a user unpacks it, and the checkout's launcher with a stand-in for Maven."""

import json
import os
import re
import shutil
import subprocess
import tarfile
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def archive():
    """`mvn verify` leaves it behind."""
    target = ROOT / "distribution/target"
    if not any(target.glob("*.tar.gz")):
        goals = ["-B", "-q", "-Dmaven.test.skip=true", "-pl", "distribution", "-am", "package"]
        subprocess.run(["mvn", *goals], cwd=ROOT, check=True)
    return max(target.glob("*.tar.gz"), key=lambda file: file.stat().st_mtime)


@pytest.fixture
def home(archive, tmp_path):
    subprocess.run(["tar", "xzf", archive, "-C", tmp_path], check=True)
    return next(tmp_path.glob("joulegraph-*")).rename(tmp_path / "mes outils é")


@pytest.fixture
def launch(tmp_path):
    def run(launcher, *arguments, **variables):
        environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")} | variables
        return subprocess.run(
            [launcher, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return run


def script(file, body):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f"#!/bin/sh\n{body}\n")
    file.chmod(0o755)


def stand_in_java(folder, version):
    """Prints its arguments, and makes no archive of classes."""
    script(
        folder / "jdk/bin/java",
        f'echo \'openjdk version "{version}"\' >&2; printf "%s\\n" "$@" | tee -a "$0.log"',
    )
    return str(folder / "jdk")


def test_it_runs_through_a_link(home, launch, tmp_path):
    (tmp_path / "link").symlink_to(Path(home.name, "bin/joulegraph"))
    shutil.copy(home / "fixtures/models/resnet-101.onnx", tmp_path / "réseau 1.onnx")
    done = launch(
        "./link",
        *("estimate", "réseau 1.onnx", "--gpu=h100", "--format=json"),
        LC_ALL="C",
    )
    assert (done.returncode, done.stderr) == (0, "")
    # torchvision states 7.80 billion multiply-accumulates.
    assert json.loads(done.stdout)["total"]["macs"] == pytest.approx(7.80e9, rel=1e-3)


def test_it_starts_from_its_own_archive_of_classes(home, launch, tmp_path):
    # JDK 17 archives none of a jar's classes if its path has a space or an accent.
    home = home.rename(tmp_path / "tools")
    done = launch(home / "bin/joulegraph", "gpus", JAVA_OPTS="-Xlog:class+load:file=loaded.txt")
    assert (done.returncode, done.stderr) == (0, "")
    assert len(list(home.glob("lib/*.jsa"))) == 1
    assert "internal.Main source: shared objects file" in (tmp_path / "loaded.txt").read_text()


def test_accents_survive_a_locale_that_is_not_installed(home, launch, tmp_path):
    shutil.copy(home / "fixtures/tasks/1f1b.yaml", tmp_path / "tâches.yaml")
    done = launch(home / "bin/joulegraph", "compose", "tâches.yaml", LC_ALL="xx_XX.UTF-8")
    assert done.returncode == 0, done.stderr


def test_a_java_that_cannot_archive_is_asked_once(home, launch, tmp_path):
    java = stand_in_java(tmp_path, "21.0.1")
    for _ in range(2):
        words = launch(home / "bin/joulegraph", "a b", "*", JAVA_HOME=java).stdout.splitlines()
        assert words[-2:] == ["a b", "*"]
        assert not any("SharedArchiveFile" in word for word in words)
    assert Path(java, "bin/java.log").read_text().count("ClassArchive") == 1


@pytest.mark.parametrize(("version", "release"), [("1.8.0_402", 8), ("11.0.22", 11)])
def test_an_old_java_is_not_taken_for_a_failed_budget(home, launch, tmp_path, version, release):
    done = launch(home / "bin/joulegraph", "gpus", JAVA_HOME=stand_in_java(tmp_path, version))
    assert done.returncode == 70
    assert f"is Java {release}. Install Java 17" in done.stderr


def test_the_zip_holds_the_same_files(archive):
    with (
        tarfile.open(archive) as tar,
        zipfile.ZipFile(str(archive).replace(".tar.gz", ".zip")) as other,
    ):
        files = {member.name for member in tar if member.isfile()}
        assert files == {name for name in other.namelist() if not name.endswith("/")}
    assert {name.split("/", 1)[1] for name in files} >= {
        "LICENSE",
        "THIRD-PARTY.md",
        "bin/joulegraph.cmd",
        "docs/estimate.md",
        "schemas/results/estimate.schema.json",
    }


def test_every_bundled_library_has_its_notice(home):
    notices = (home / "THIRD-PARTY.md").read_text()
    with zipfile.ZipFile(home / "lib/joulegraph.jar") as jar:
        names = jar.namelist()
    groups = ["io.joulegraph", *re.findall(r"`([a-z]+\.[a-z.]+)`", notices)]
    # Two libraries have packages that are not named after their group.
    packages = [*(group.replace(".", "/") for group in groups), "picocli", "com/fasterxml/jackson"]
    classes = [re.sub(r"^META-INF/versions/\d+/", "", name) for name in names]
    assert not [n for n in classes if n.endswith(".class") and not n.startswith(tuple(packages))]
    for path in re.findall(r"`(META-INF/.*?)`", notices):
        assert any(Path(name).match(path) for name in names), path


def test_the_checkout_builds_again_only_after_a_source_changes(launch, tmp_path):
    checkout = tmp_path / "a checkout"
    shutil.copytree(ROOT / "distribution/lib", checkout / "distribution/lib")
    shutil.copy(ROOT / "joulegraph", checkout)
    source, test = checkout / "graph/src/main/A.java", checkout / "graph/src/test/ATest.java"
    for file in (source, test):
        script(file, "")
    script(tmp_path / "tools/mvn", "touch plugin/cli/target/joulegraph.jar")
    (tmp_path / "link").symlink_to(checkout / "joulegraph")
    variables = {
        "JAVA_HOME": stand_in_java(tmp_path, "17.0.1"),
        "PATH": f"{tmp_path / 'tools'}:{os.environ['PATH']}",
    }

    def builds_after(change):
        """All that exists is made older first, since a file's time is coarse."""
        for file in checkout.rglob("*"):
            os.utime(file, (0, 0))
        change()
        done = launch("./link", "gpus", **variables)
        assert done.stdout.endswith("gpus\n"), done.stderr
        return "Building" in done.stderr

    assert builds_after(lambda: None)
    assert not builds_after(test.touch)
    assert builds_after(source.touch)
    script(source.parent / "java/B.java", "")
    assert builds_after((source.parent / "java/B.java").unlink)
    assert builds_after(source.unlink)
