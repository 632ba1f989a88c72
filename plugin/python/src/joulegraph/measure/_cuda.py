"""Which board a CUDA device number means.

CUDA numbers devices fastest first and obeys CUDA_VISIBLE_DEVICES, and NVML does neither, so the
same number can mean two boards. The PCI address is what they share.
"""

import ctypes
import sys
from dataclasses import dataclass

from . import MeasureError

_L2_CACHE_SIZE = 38  # CU_DEVICE_ATTRIBUTE_L2_CACHE_SIZE
_NO_DEVICE, _INVALID_DEVICE = 100, 101


@dataclass(frozen=True)
class Device:
    """Where kernels run. `memory` is ONNX Runtime's name for it."""

    ordinal: int
    bus_id: str
    l2_bytes: int
    memory: str = "cuda"


def find_device(ordinal: int) -> Device:
    name = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"
    try:
        driver = ctypes.CDLL(name)
    except OSError:
        raise MeasureError(
            f"there is no NVIDIA driver: {name} is missing. Install the driver; "
            "in a container, pass the GPU in (docker run --gpus all)."
        ) from None

    def checked(status: int) -> None:
        if status in (_NO_DEVICE, _INVALID_DEVICE):
            raise MeasureError(
                f"CUDA has no device {ordinal}. Check --device and CUDA_VISIBLE_DEVICES."
            )
        if status:
            raise MeasureError(f"CUDA fails with error {status}. Check that nvidia-smi works.")

    device, l2_bytes = ctypes.c_int(), ctypes.c_int()
    bus_id = ctypes.create_string_buffer(32)
    checked(driver.cuInit(0))
    checked(driver.cuDeviceGet(ctypes.byref(device), ordinal))
    checked(driver.cuDeviceGetPCIBusId(bus_id, len(bus_id), device))
    checked(driver.cuDeviceGetAttribute(ctypes.byref(l2_bytes), _L2_CACHE_SIZE, device))
    return Device(ordinal, bus_id.value.decode(), l2_bytes.value)
