"""The harness on ONNX Runtime's CPU provider, whose runs the simulated meter counts."""

import dataclasses
import sys

import onnxruntime
from sitecustomize import METER

from joulegraph.measure._command import main
from joulegraph.measure._cuda import find_device

run = onnxruntime.InferenceSession.run_with_iobinding


def metered(session, binding):
    METER.advance(+1)
    try:
        run(session, binding)
    finally:
        METER.advance(-1)


def on_cpu(ordinal):
    return dataclasses.replace(find_device(ordinal), memory="cpu")


onnxruntime.InferenceSession.run_with_iobinding = metered
sys.exit(main(sys.argv[1:], on_cpu))
