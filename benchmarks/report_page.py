"""How long Chromium takes to open a report: python benchmarks/report_page.py"""

import json
import statistics
import subprocess
import tempfile
from pathlib import Path

import onnx
from onnx import helper

import browser

ROOT = Path(__file__).resolve().parents[1]
RUNS = 5

# Waits for the frame that follows the drawing, and gives the time since navigation began.
PAINTED = """
if (!performance.getEntriesByName('drawn').length) throw Error('the page was not drawn');
requestAnimationFrame(() => setTimeout(() => arguments[0](performance.now())));
"""


def model(file: Path, count: int) -> Path:
    """Layers of ten nodes, every one of which runs a kernel."""
    nodes = []
    for index in range(count):
        operator = ("MatMul", "Add", "Softmax", "Mul", "Relu")[index % 5]
        inputs = [f"t{index}"] + ([] if operator in ("Softmax", "Relu") else ["t0"])
        name = f"/layers.{index // 10}/part{index % 10 // 5}/{operator}"
        nodes.append(helper.make_node(operator, inputs, [f"t{index + 1}"], name))
    ends = [helper.make_tensor_value_info(f"t{index}", 1, [1024, 1024]) for index in (0, count)]
    graph = helper.make_graph(nodes, "chain", ends[:1], ends[1:])
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 18)]), file)
    return file


def tasks(file: Path, count: int) -> Path:
    devices = [{"name": f"gpu{index}", "static_w": 60} for index in range(16)]
    work = [
        {
            "name": f"task{index}",
            "device": f"gpu{index % 16}",
            "stream": "network" if index % 5 == 0 else "compute",
            "after": [f"task{index - 17}"] if index >= 17 else [],
            "time_s": (1 + index % 7) / 1000,
            "dynamic_j": (1 + index % 3) / 10,
        }
        for index in range(count)
    ]
    file.write_text(json.dumps({"devices": devices, "tasks": work}))
    return file


def main() -> None:
    with tempfile.TemporaryDirectory() as name, browser.start() as driver:
        folder = Path(name)
        chain = ["estimate", str(model(folder / "chain.onnx", 10_000)), "--gpu", "h100"]
        cases = {
            "10,000 nodes": chain,
            "10,000 nodes, 4 stages, 50,000 kernels": [
                *chain,
                *("--pipeline-parallel-size", "4", "--micro-batches", "5"),
            ],
            "30,000 tasks on 16 devices": ["compose", str(tasks(folder / "tasks.json", 30_000))],
        }
        page = folder / "report.html"
        for case, arguments in cases.items():
            command = [str(ROOT / "joulegraph"), *arguments, "--report", str(page)]
            subprocess.run(command, check=True, capture_output=True)
            seconds = []
            for _ in range(RUNS):
                driver.get("about:blank")
                driver.get(page.as_uri())
                seconds.append(driver.execute_async_script(PAINTED) / 1000)
            print(
                f"{case}: {page.stat().st_size / 1e6:.1f} MB, "
                f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s"
            )


if __name__ == "__main__":
    main()
