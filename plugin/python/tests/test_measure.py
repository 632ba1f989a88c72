"""The harness as a process of its own, on a simulated driver and either provider."""

import csv
import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from statistics import fmean

import onnx
import pytest

import joulegraph
from joulegraph import _java
from joulegraph.measure import MeasureError
from joulegraph.measure._kernels import read_kernels
from joulegraph.measure._sheet import Sheet
from joulegraph.measure._window import Sample, mean_watts

SIMULATED = Path(__file__).parent / "simulated"
QUICK = ["--window=0.3", "--warm-up=0", "--cool-down=0", "--heat=0", "--repeats=1"]
NOT_SUPPORTED, NO_PERMISSION, DRIVER_NOT_LOADED = 3, 4, 9
OLD_DRIVER, BUSY_DEVICE, NO_KERNEL_IMAGE = 35, 46, 209
REAL = ("-m", "joulegraph.measure")


@pytest.fixture(scope="module")
def kernels(dense, tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernels")
    onnx.save(dense(), folder / "dense.onnx")
    options = ["--gpu=h100", "--dim=batch=64", f"--output={folder}"]
    assert _java.run(["kernels", str(folder / "dense.onnx"), *options]).returncode == 0
    return folder


@pytest.fixture
def start(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def process(
        *arguments, faults=None, program=(SIMULATED / "measure_on_cpu.py",), libraries=None
    ):
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join([str(SIMULATED), str(root / "plugin/python/src")]),
            "SIMULATED_LOG": str(tmp_path / "clocks.log"),
            "SIMULATED_FAULTS": json.dumps(faults or {}),
            **(libraries or {}),
        }
        command = [sys.executable, *program, "--output=runs.csv", *QUICK, *arguments]
        return subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True)

    return process


def finish(process, status=0):
    # The guard shares the pipe, so this waits for it too.
    _, said = process.communicate(timeout=120)
    assert process.returncode == status, said
    assert "Traceback" not in said
    return said


def rows():
    with open("runs.csv", newline="") as file:
        return list(csv.DictReader(file))


def clock_changes():
    log = Path("clocks.log")
    return log.read_text().splitlines() if log.exists() else []


def test_power_is_taken_between_the_counters_steps():
    # 250 W on a counter that moves every 100 ms, read every 10 ms from 1.03 s to 1.58 s.
    samples = [Sample(tick / 100, 25 * (tick // 10), 0, 0) for tick in range(103, 159)]

    assert mean_watts(samples) == pytest.approx(250)
    with pytest.raises(MeasureError, match="hardly moved"):
        mean_watts(samples[:10])
    with pytest.raises(MeasureError, match="went back"):
        mean_watts([*samples, Sample(1.6, 0, 0, 0)])


def test_the_whole_loop_prices_a_model_from_its_readings(kernels, start):
    finish(start(kernels, "--repeats=2", "--clocks=1200", "--device=1"))

    ready, measured = rows()[:2], rows()[2:]
    assert [float(row["power_w"]) for row in ready] == pytest.approx([100] * 2, rel=0.1)
    # Between two calls the simulated board is idle, and a busy machine stretches those gaps.
    assert all(250 < float(row["power_w"]) < 440 for row in measured)
    assert {(row["set_clock_mhz"], row["mean_clock_mhz"]) for row in rows()} == {("1200", "1200")}
    assert {row["hardware"] for row in rows()} == {"GPU-at-0000:17:00.0 driver 0.0"}
    assert clock_changes() == ["lock 1200 1200", "reset"]

    assert _java.run(["calibrate", "runs.csv", "--output=signatures.json"]).returncode == 0
    estimate = joulegraph.estimate(
        kernels / "dense.onnx",
        gpu="h100",
        dim={"batch": 64},
        clock=1200,
        signatures="signatures.json",
    )
    assert [node.source for node in estimate.nodes] == ["measured", "measured"]
    # Two kernels, each launched once and measured twice.
    joules = 2 * fmean(float(row["time_s"]) * float(row["power_w"]) for row in measured)
    assert estimate.energy_j == pytest.approx(joules)


def test_every_variant_makes_a_row_that_calibrate_reads(kernels, start):
    finish(start(kernels, "--top=1", "--variants=warm,cold,hot,cool,co-run"))

    notes = [row["note"].partition(":")[0] for row in rows()]
    assert notes == ["ready", "warm", "cold", "hot", "cool", "co-run"]
    assert [row["cache"] for row in rows()] == ["", "warm", "cold", "warm", "warm", "warm"]
    assert (rows()[-1]["beside"], rows()[-1]["power_w"]) == (rows()[-1]["element"], "")
    assert clock_changes() == []
    done = _java.run(["calibrate", "runs.csv", "--output=signatures.json"])
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("stop", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 130), (signal.SIGKILL, -9)]
)
def test_any_exit_resets_the_clock_and_the_run_resumes(kernels, start, stop, status):
    arguments = kernels, "--clocks=1500", "--top=1"
    # A job in the background of a shell would pass on that it ignores SIGINT.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = start(*arguments, "--cool-down=60")
    signal.signal(signal.SIGINT, inherited)
    assert process.stderr.readline().startswith("ready")
    process.send_signal(stop)
    finish(process, status)
    before = rows()

    assert clock_changes() == ["lock 1500 1500", "reset"]
    finish(start(*arguments))
    assert len(before) == 1
    assert rows()[:-1] == before


@pytest.mark.parametrize(
    ("faults", "option", "words"),
    [
        ({"libcuda.so.1": 1}, "--top=1", "there is no NVIDIA driver"),
        ({"nvmlInitWithFlags": DRIVER_NOT_LOADED}, "--top=1", "driver is missing or not loaded"),
        ({"nvmlDeviceGetTotalEnergyConsumption": NOT_SUPPORTED}, "--top=1", "no energy counter"),
        ({"nvmlDeviceSetGpuLockedClocks": NO_PERMISSION}, "--clocks=1200", "needs root"),
        ({"mig": 1}, "--top=1", "--allow-shared"),
        ({"desktop": 1}, "--top=1", "--allow-shared"),
        ({}, "--clocks=1490", "The nearest is 1500"),
        ({}, "--device=2", "CUDA has no device 2"),
        ({}, "--output=absent/runs.csv", "there is no folder"),
    ],
)
def test_what_stands_in_the_way_is_explained(kernels, start, faults, option, words):
    assert words in finish(start(kernels, option, faults=faults), 2)
    assert clock_changes() == []


@pytest.mark.parametrize("call", ["nvmlDeviceGetTemperature", "nvmlDeviceGetTemperatureV"])
def test_a_driver_needs_only_one_call_for_the_temperature(kernels, start, call):
    finish(start(kernels, "--top=1", faults={"without": call}))

    assert {row["temperature_c"] for row in rows()} == {"55.0"}


def test_the_real_command_never_measures_the_cpu(kernels, start):
    assert "no CUDA provider" in finish(start(kernels, program=REAL), 2)


def test_the_cuda_provider_measures_a_product_without_its_bias(dense, start, cuda, tmp_path):
    model = dense()
    model.graph.node[0].op_type = "Gemm"
    model.graph.node[0].input.append("bias")
    model.graph.node[1].op_type = "LeakyRelu"
    model.graph.initializer.append(onnx.helper.make_tensor("bias", 1, [256], [1] * 256))
    onnx.save(model, "biased.onnx")
    options = ["--gpu=h100", "--dim=batch=64", "--dtype=bf16", "--output=."]
    assert _java.run(["kernels", "biased.onnx", *options]).returncode == 0

    said = finish(start(".", program=REAL, libraries=cuda), 3)

    assert "has no CUDA kernel for LeakyRelu (opset 17) on bfloat16." in said
    assert [row["note"].endswith("without its bias") for row in rows()] == [False, True]
    assert _java.run(["calibrate", "runs.csv", "--output=signatures.json"]).returncode == 0


@pytest.mark.parametrize(
    ("absent", "error", "status", "words"),
    [
        (
            "libcublas.so.13",
            0,
            2,
            "cannot load libcublas.so.13. Run: pip install 'onnxruntime-gpu[",
        ),
        (None, OLD_DRIVER, 2, "driver is too old"),
        (None, BUSY_DEVICE, 2, "cannot use the GPU: CUDA failure 46: simulated. Check"),
        (None, NO_KERNEL_IMAGE, 3, "holds no code for this GPU. Try: pip install"),
    ],
)
def test_a_fault_of_the_installation_is_explained(
    kernels, start, cuda, monkeypatch, absent, error, status, words
):
    monkeypatch.setenv("SIMULATED_CUDA_ERROR", str(error))
    if absent:
        Path(cuda["LD_LIBRARY_PATH"], absent).unlink()

    said = finish(start(kernels, program=REAL, libraries=cuda), status)

    assert words in said
    assert "::" not in said


def test_a_file_of_other_measurements_is_left_alone(kernels, start):
    Path("runs.csv").write_text("gpu,element,time_ms\n")

    assert "cannot be resumed" in finish(start(kernels), 2)
    assert Path("runs.csv").read_text() == "gpu,element,time_ms\n"


def test_the_first_releases_list_of_kernels_opens(root):
    first, _, last = read_kernels(root / "fixtures/frozen/1")

    assert (first.element, first.file.name) == ("gemm fp32 m=4 n=16 k=8", "001-gemm.onnx")
    assert last.watts == 3.004640896257098e-4 / 2.2397819860371663e-6


def test_newer_files_are_refused(tmp_path):
    (tmp_path / "kernels.json").write_text('{"format_version": 2}')
    (tmp_path / "runs.csv").write_text("format_version,future\n2,x\n")

    with pytest.raises(MeasureError, match="newer format"):
        read_kernels(tmp_path)
    with pytest.raises(MeasureError, match="newer format"):
        Sheet(tmp_path / "runs.csv", {})


def test_a_damaged_kernel_is_skipped_and_the_others_are_measured(kernels, start, tmp_path):
    for file in kernels.iterdir():
        damaged = file.name.endswith("gemm.onnx")
        (tmp_path / file.name).write_bytes(b"\xff" if damaged else file.read_bytes())

    assert "gemm.onnx (warm): the file is missing or damaged" in finish(start(tmp_path), 3)
    assert [row["element"].split()[0] for row in rows()] == ["ready", "streaming"]


def test_the_manuals_example_runs(root, examples, start):
    Path("fixtures").symlink_to(root / "fixtures")
    (example,) = examples("measuring.md", "sh")

    for line in example.replace("\\\n", "").splitlines():
        program, *arguments = shlex.split(line)
        if program == "python":
            finish(start(*arguments[2:], "--top=1"))
        else:
            done = _java.run(arguments)
            assert done.returncode == 0, done.stderr

    assert "measured" in done.stdout
