"""Prints, as JSON, what the harness's CUDA graph holds for each kernel in the folders given."""

import json
import os
import sys
from pathlib import Path

from joulegraph.measure import CannotRunError, _runner
from joulegraph.measure._cuda import find_device
from joulegraph.measure._kernels import read_kernels

LOG = Path(os.environ["SIMULATED_LAUNCHES"])

_runner.CALL_SECONDS = 0  # So that a call is one copy.
device = find_device(0)
_runner.require_provider(device)
found = {}
for folder in sys.argv[1:]:
    for kernel in read_kernels(Path(folder)):
        LOG.write_text("")
        try:
            _runner.Runner(kernel, device)
        except CannotRunError as reason:
            found[str(kernel.file)] = str(reason)
        else:
            captured = LOG.read_text().partition("begin capture")[2].partition("end capture")[0]
            found[str(kernel.file)] = captured.split()
json.dump(found, sys.stdout)
