"""Every call to NVML. Its millijoules and milliwatts become joules and watts here."""

import contextlib
import subprocess
import sys
from collections.abc import Iterator, Sequence

import pynvml

from . import MeasureError

_NO_DRIVER = "the NVIDIA driver is missing or not loaded. Install it, and check with nvidia-smi."
_EXPLANATIONS = {
    pynvml.NVML_ERROR_LIBRARY_NOT_FOUND: _NO_DRIVER,
    pynvml.NVML_ERROR_DRIVER_NOT_LOADED: _NO_DRIVER,
    pynvml.NVML_ERROR_LIB_RM_VERSION_MISMATCH: "the driver was updated while loaded. Reboot.",
    pynvml.NVML_ERROR_NO_PERMISSION: "permission denied. Get access to /dev/nvidia*.",
    pynvml.NVML_ERROR_GPU_IS_LOST: "the GPU fell off the bus. Reboot, then run this again.",
}
_NO_COUNTER = {
    pynvml.NVML_ERROR_NOT_SUPPORTED: "this GPU has no energy counter. Use a Volta or newer one "
    "that is not virtualised, or write the CSV from an external meter."
}
_NO_LOCKING = {
    pynvml.NVML_ERROR_NO_PERMISSION: "that needs root. Run as root, or leave out --clocks.",
    pynvml.NVML_ERROR_NOT_SUPPORTED: "this GPU does not allow it. Leave out --clocks.",
}


@contextlib.contextmanager
def _explained(action: str, particular: dict[int, str] | None = None) -> Iterator[None]:
    try:
        yield
    except pynvml.NVMLError as error:
        known = _EXPLANATIONS | (particular or {})
        reason = known.get(error.value) or f"NVML says: {error}."
        raise MeasureError(f"cannot {action}: {reason}") from None


class Board:
    """One GPU's meter and clocks."""

    def __init__(self, bus_id: str) -> None:
        self._bus_id = bus_id
        with _explained("open the GPU"):
            pynvml.nvmlInit()
            self._handle = pynvml.nvmlDeviceGetHandleByPciBusId(bus_id)
            self.name: str = pynvml.nvmlDeviceGetName(self._handle)
            self.uuid: str = pynvml.nvmlDeviceGetUUID(self._handle)
            self.driver: str = pynvml.nvmlSystemGetDriverVersion()

    def joules(self) -> float:
        """The whole board's, since the driver was loaded."""
        with _explained("read the energy", _NO_COUNTER):
            return float(pynvml.nvmlDeviceGetTotalEnergyConsumption(self._handle)) / 1000

    def celsius(self) -> int:
        sensor = pynvml.NVML_TEMPERATURE_GPU
        with _explained("read the temperature"):
            # Old drivers and bindings lack the first call, and CUDA 14 removes the second.
            with contextlib.suppress(AttributeError, pynvml.NVMLError_FunctionNotFound):
                return int(pynvml.nvmlDeviceGetTemperatureV(self._handle, sensor))
            return int(pynvml.nvmlDeviceGetTemperature(self._handle, sensor))

    def clock_mhz(self) -> int:
        with _explained("read the clock"):
            return int(pynvml.nvmlDeviceGetClockInfo(self._handle, pynvml.NVML_CLOCK_SM))

    def power_limit_watts(self) -> float:
        with _explained("read the power limit"):
            return float(pynvml.nvmlDeviceGetEnforcedPowerLimit(self._handle)) / 1000

    def is_shared(self) -> bool:
        """Whether others may add to the meter. Ask before this process uses the GPU."""
        with _explained("see who uses the GPU"):
            with contextlib.suppress(pynvml.NVMLError_NotSupported):
                current, _ = pynvml.nvmlDeviceGetMigMode(self._handle)
                if current == pynvml.NVML_DEVICE_MIG_ENABLE:
                    return True
            # NVML lists a desktop or a game apart from CUDA's processes.
            for processes in (
                pynvml.nvmlDeviceGetComputeRunningProcesses,
                pynvml.nvmlDeviceGetGraphicsRunningProcesses,
            ):
                with contextlib.suppress(pynvml.NVMLError_NotSupported):
                    if processes(self._handle):
                        return True
        return False

    def require_clocks(self, wanted_mhz: Sequence[int]) -> None:
        """Refuses a clock that is not one of the board's steps, lest a row state a wrong one."""
        with _explained("list the clocks", _NO_LOCKING):
            memory = max(pynvml.nvmlDeviceGetSupportedMemoryClocks(self._handle), default=0)
            steps = pynvml.nvmlDeviceGetSupportedGraphicsClocks(self._handle, memory)
        for mhz in wanted_mhz:
            if steps and mhz not in steps:
                nearest = min((abs(step - mhz), step) for step in steps)[1]
                raise MeasureError(
                    f"{self.name} has no clock of {mhz} MHz. The nearest is {nearest}; "
                    f"they go from {min(steps)} to {max(steps)}."
                )

    @contextlib.contextmanager
    def locked(self, mhz: int) -> Iterator[None]:
        """Holds the clock. A second process resets it if this one dies too suddenly to do so."""
        guard = subprocess.Popen(
            [sys.executable, "-m", __name__, self._bus_id],
            stdin=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )
        try:
            with _explained("lock the clock", _NO_LOCKING):
                pynvml.nvmlDeviceSetGpuLockedClocks(self._handle, mhz, mhz)
        except MeasureError:
            guard.communicate(b"unlocked")
            raise
        word = b""
        try:
            yield
        finally:
            try:
                self.reset_clocks()
                word = b"unlocked"
            finally:
                guard.communicate(word)

    def reset_clocks(self) -> None:
        with _explained("reset the clock (run nvidia-smi --reset-gpu-clocks)"):
            pynvml.nvmlDeviceResetGpuLockedClocks(self._handle)


# The guard: its input ends without a word when the measuring process has died.
if __name__ == "__main__" and not sys.stdin.buffer.read():
    try:
        Board(sys.argv[1]).reset_clocks()
    except MeasureError as failure:
        sys.exit(f"joulegraph.measure: {failure}")
