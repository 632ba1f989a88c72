import sys

try:
    from ._command import main
except ModuleNotFoundError as missing:
    print(
        f"joulegraph.measure: {missing.name} is missing. "
        "Run: pip install nvidia-ml-py onnx 'onnxruntime-gpu[cuda,cudnn]'",
        file=sys.stderr,
    )
    sys.exit(2)

sys.exit(main(sys.argv[1:]))
