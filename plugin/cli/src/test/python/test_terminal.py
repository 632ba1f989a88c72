"""The launcher on a real pseudo-terminal, and its completion in a real bash."""

import os
import pty
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[5]
COMPOSE = [ROOT / "joulegraph", "compose", ROOT / "fixtures/tasks/1f1b.yaml"]
PLAIN = {key: value for key, value in os.environ.items() if "COLOR" not in key}


def on_terminal(**variables):
    ours, theirs = pty.openpty()
    environment = PLAIN | {"TERM": "xterm"} | variables
    with subprocess.Popen(COMPOSE, stdin=theirs, stdout=theirs, env=environment):
        os.close(theirs)
        output = b""
        try:
            while chunk := os.read(ours, 65536):
                output += chunk
        except OSError:  # Linux ends a terminal's output with EIO.
            pass
    os.close(ours)
    return output.replace(b"\r\n", b"\n")


def test_colour_needs_a_terminal_and_changes_nothing_else():
    piped = subprocess.run(COMPOSE, check=True, stdout=subprocess.PIPE, env=PLAIN).stdout
    coloured = on_terminal()

    assert b"\x1b" not in piped
    assert b"\x1b[1m" in coloured
    assert re.sub(rb"\x1b\[\d+m", b"", coloured) == piped
    assert on_terminal(NO_COLOR="1") == piped


def test_a_reader_that_leaves_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run(COMPOSE, check=False, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)

    assert (run.returncode, run.stderr) == (0, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_disk_is_an_error():
    with Path("/dev/full").open("wb") as full:
        run = subprocess.run(COMPOSE, check=False, stdout=full, stderr=subprocess.PIPE)

    assert run.returncode == 2
    assert b"Cannot write the result" in run.stderr


@pytest.fixture(scope="module")
def script():
    command = [ROOT / "joulegraph", "completion"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("est", "estimate"),
        ("fuse --repo", "--report"),
        ("estimate --format j", "json"),
        ("estimate --gpu h2", "h200-sxm"),
        ("estimate --plan READ", "README.md"),
    ],
)
def test_bash_completes(script, typed, offered):
    program = f"""{script}
        COMP_LINE='joulegraph {typed}'; COMP_WORDS=($COMP_LINE); COMP_CWORD={len(typed.split())}
        _complete_joulegraph; echo "${{COMPREPLY[@]}}" """
    shell = subprocess.run(["bash"], input=program, capture_output=True, text=True, cwd=ROOT)

    assert shell.stdout.split() == [offered]
