"""Times whole `estimate` processes beside onnx-tool's profile, and annotation beside cp."""

import argparse
import csv
import math
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import onnx

from processes import LAUNCHER, ROOT, Command, Run, attempt, run, side_by_side, typical

FIXTURES = ROOT / "fixtures" / "models"
TOKENS = ["batch=1", "sequence=128"]
FIXTURE_DIMENSIONS = {
    "bert-large.onnx": TOKENS,
    "gpt2.onnx": TOKENS,
    "opt-1.3b.onnx": TOKENS,
    "resnet-101.onnx": ["batch=1"],
    "llama-3.2-3b.onnx": [*TOKENS, "past=16"],
}
LEAST_GAIN, LEAST_GAIN_WITH_WEIGHTS, MOST_RESIDENT_BYTES, MOST_COPIES = 1.5, 10, 300e6, 2


def ours(model: Path, dimensions: list[str]) -> Command:
    bound = [part for each in dimensions for part in ("--dim", each)]
    return [LAUNCHER, "estimate", model, "--gpu", "h100", *bound]


def theirs(model: Path, dimensions: list[str]) -> Command:
    return [sys.executable, Path(__file__).with_name("run_onnx_tool.py"), model, *dimensions]


def models(corpus: Path) -> Iterator[tuple[Path, list[str]]]:
    for name, dimensions in FIXTURE_DIMENSIONS.items():
        yield FIXTURES / name, dimensions
    manifest = corpus / "manifest.csv"
    if not manifest.exists():
        print(f"{manifest} is absent, so only the fixtures are timed.")
        return
    for row in csv.DictReader(manifest.read_text(encoding="utf-8").splitlines()):
        yield corpus / row["file"], row["dims"].split()


def graphs(corpus: Path, rounds: int) -> bool:
    print(f"{'model':30} {'ours s':>7} {'onnx-tool s':>12} {'gain':>6}")
    gains, unread = [], []
    for model, dimensions in models(corpus):
        commands = [ours(model, dimensions), theirs(model, dimensions)]
        if any(attempt(command).status != 0 for command in commands):
            unread.append(model.stem)
            continue
        we, they = side_by_side(commands, rounds)
        gains.append(they.seconds / we.seconds)
        print(f"{model.stem:30} {we.seconds:7.2f} {they.seconds:12.2f} {gains[-1]:6.1f}")
    print("Not read in full by both:", ", ".join(unread))
    print(f"{len(gains)} models, {min(gains):.1f} to {max(gains):.1f} times as fast")
    return min(gains) >= LEAST_GAIN


def write_bert_with_weights(file: Path) -> None:
    model = onnx.load(FIXTURES / "bert-large.onnx", load_external_data=False)
    random = np.random.default_rng(0)
    for weight in model.graph.initializer:
        if weight.external_data:
            del weight.external_data[:]
            weight.ClearField("data_location")
            weight.raw_data = random.random(math.prod(weight.dims), np.float32).tobytes()
    file.write_bytes(model.SerializeToString())


def with_weights(folder: Path, rounds: int) -> bool:
    model = folder / "bert-large.onnx"
    # A child's peak of memory starts from its parent's, so another process holds the weights.
    run([sys.executable, __file__, "--write-bert", model])
    os.sync()
    we, they = side_by_side([ours(model, TOKENS), theirs(model, TOKENS)], rounds)
    print(
        f"BERT-large, {model.stat().st_size / 1e9:.2f} GB:"
        f" {we.seconds:.2f} s and {we.resident_bytes / 1e6:.0f} MB;"
        f" onnx-tool {they.seconds:.2f} s and {they.resident_bytes / 1e6:.0f} MB;"
        f" {they.seconds / we.seconds:.1f} times as fast"
    )
    return (
        they.seconds / we.seconds >= LEAST_GAIN_WITH_WEIGHTS
        and we.resident_bytes < MOST_RESIDENT_BYTES
    ) & annotating(model, folder / "copy.onnx", rounds)


def annotating(model: Path, copy: Path, rounds: int) -> bool:
    commands: dict[str, Command] = {
        "annotating": [*ours(model, TOKENS), "--output", copy],
        "cp": ["cp", model, copy],
    }
    met = True
    for case in ("To a new file", "Over an old file"):
        runs: dict[str, list[Run]] = {name: [] for name in commands}
        for _ in range(rounds):
            for name, command in commands.items():
                if case == "To a new file":
                    copy.unlink(missing_ok=True)
                os.sync()
                runs[name].append(run(command))
        we, they = (typical(each).seconds for each in runs.values())
        print(f"{case}: annotating {we:.2f} s, cp {they:.2f} s, {we / they:.2f} times as long")
        met &= we <= MOST_COPIES * they
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpus", type=Path, default=ROOT.parent / "shared" / "onnx")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", choices=["graphs", "weights"])
    parser.add_argument("--write-bert", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.write_bert:
        write_bert_with_weights(options.write_bert)
        return 0
    run([LAUNCHER, "--version"])  # The launcher may have to build first.
    met = options.only == "weights" or graphs(options.corpus, options.rounds)
    if options.only != "graphs":
        with tempfile.TemporaryDirectory() as folder:
            met &= with_weights(Path(folder), options.rounds)
    print("Targets met:", "yes" if met else "no")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
