"""Times the whole `place` process for Llama 3.2 3B training on 64 H100s."""

import argparse
import json
import sys

from processes import LAUNCHER, ROOT, run, typical

MODEL = ROOT / "fixtures" / "models" / "llama-3.2-3b.onnx"
SETTINGS = "--gpu h100 --gpus 64 --mode training --dtype bf16 --dim past=0 --format json"
# The global batch, the sequence length and the runtime.
CASES = [(64, 4096, "graph"), (512, 2048, "graph"), (2048, 2048, "graph"), (512, 2048, "fused")]
MOST_SECONDS = 10.0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    run([LAUNCHER, "--version"])  # The launcher may have to build first.
    met = True
    print("batch  sequence  runtime  plans  priced  median s  best")
    for batch, tokens, runtime in CASES:
        case = f"{SETTINGS} --global-batch-size {batch} --dim sequence={tokens} --runtime {runtime}"
        done = typical(
            [run([LAUNCHER, "place", MODEL, *case.split()]) for _ in range(options.runs)]
        )
        result = json.loads(done.output)
        search, best = result["search"], result["alternatives"][0]
        print(
            f"{batch:5} {tokens:9}  {runtime:7} {search['plans']:6} {search['priced']:7}"
            f" {done.seconds:9.1f}  {best['name']}"
        )
        met = met and done.seconds < MOST_SECONDS
    print(f"Under {MOST_SECONDS:.0f} s:", "yes" if met else "no")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
