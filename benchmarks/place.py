"""Times the whole `place` process for Llama 3.2 3B training on H100s."""

import argparse
import json
import sys

from processes import LAUNCHER, ROOT, Command, run, side_by_side, typical

MODEL = ROOT / "fixtures" / "models" / "llama-3.2-3b.onnx"
SETTINGS = "--gpu h100 --mode training --dtype bf16 --dim past=0 --format json"
# The global batch, the sequence length and the runtime.
CASES = [(64, 4096, "graph"), (512, 2048, "graph"), (2048, 2048, "graph"), (512, 2048, "fused")]
MOST_SECONDS = 10.0
# Many splits of 12 GPUs do not suit the model. Refusing them may cost this much beside 16 GPUs.
MOST_RATIO = 1.5


def place(gpus: int, batch: int, tokens: int, runtime: str) -> Command:
    case = f"--gpus {gpus} --global-batch-size {batch} --dim sequence={tokens} --runtime {runtime}"
    return [LAUNCHER, "place", MODEL, *SETTINGS.split(), *case.split()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    run([LAUNCHER, "--version"])  # The launcher may have to build first.
    met = True
    print("batch  sequence  runtime  plans  priced  median s  best")
    for batch, tokens, runtime in CASES:
        done = typical([run(place(64, batch, tokens, runtime)) for _ in range(options.runs)])
        result = json.loads(done.output)
        search, best = result["search"], result["alternatives"][0]
        print(
            f"{batch:5} {tokens:9}  {runtime:7} {search['plans']:6} {search['priced']:7}"
            f" {done.seconds:9.1f}  {best['name']}"
        )
        met = met and done.seconds < MOST_SECONDS
    print(f"Under {MOST_SECONDS:.0f} s:", "yes" if met else "no")
    twelve, sixteen = side_by_side([place(n, 24, 2048, "graph") for n in (12, 16)], options.runs)
    ratio = twelve.cpu_seconds / sixteen.cpu_seconds
    print(
        f"12 GPUs beside 16: {twelve.cpu_seconds:.1f} and {sixteen.cpu_seconds:.1f} s of CPU"
        f" ({ratio:.2f}x, at most {MOST_RATIO})"
    )
    return 0 if met and ratio <= MOST_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
