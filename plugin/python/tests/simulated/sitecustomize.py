"""A simulated driver, loaded by every Python process that has this folder on its path.

It stands in for the two C libraries, so the real nvidia-ml-py runs on top of it. The board draws
READY_WATTS, and BUSY_WATTS while ONNX Runtime runs. SIMULATED_FAULTS maps a function to the
status that it returns, and SIMULATED_LOG names the file that takes the changes of clock. The
driver lacks the function that the fault "without" names.
"""

import ctypes
import json
import os
import threading
import time

READY_WATTS, BUSY_WATTS = 100, 400
BUS_IDS = [b"0000:65:00.0", b"0000:17:00.0"]
CLOCKS = [1980, 1500, 1200]
FAULTS = json.loads(os.environ.get("SIMULATED_FAULTS", "{}"))
INSUFFICIENT_SIZE, NOT_FOUND, INVALID_DEVICE = 7, 6, 101


class Meter:
    def __init__(self):
        self.lock = threading.Lock()
        self.since, self.joules, self.running, self.clock = time.perf_counter(), 5e6, 0, CLOCKS[0]

    def advance(self, started=0):
        with self.lock:
            now = time.perf_counter()
            self.joules += (now - self.since) * (BUSY_WATTS if self.running else READY_WATTS)
            self.since, self.running = now, self.running + started
            return self.joules


METER = Meter()


def put(reference, value):
    if isinstance(value, bytes):
        reference.value = value
    else:
        reference._obj.value = value


def put_list(count, array, values):
    put(count, len(values))
    if array is None:
        return INSUFFICIENT_SIZE
    array[:] = values


def set_clock(mhz, line):
    METER.clock = mhz
    with open(os.environ["SIMULATED_LOG"], "a") as log:
        print(line, file=log)


def energy(_, millijoules):
    put(millijoules, int(1000 * METER.advance()))


def temperature(_, reading):
    reading._obj.temperature = 55


def graphics_processes(_, count, processes):
    if FAULTS.get("desktop"):
        put(count, 1)
        return INSUFFICIENT_SIZE if processes is None else 0


def device_get(device, ordinal):
    return put(device, ordinal) if ordinal < len(BUS_IDS) else INVALID_DEVICE


def handle(bus_id, device):
    if bus_id.value not in BUS_IDS:
        return NOT_FOUND
    METER.uuid = b"GPU-at-" + bus_id.value


FUNCTIONS = {
    "cuInit": lambda flags: 0,
    "cuDeviceGet": device_get,
    "cuDeviceGetPCIBusId": lambda text, size, device: put(text, BUS_IDS[device.value]),
    "cuDeviceGetAttribute": lambda value, attribute, device: put(value, {38: 1 << 20}[attribute]),
    "nvmlInitWithFlags": lambda flags: 0,
    "nvmlSystemGetDriverVersion": lambda text, size: put(text, b"0.0"),
    "nvmlDeviceGetHandleByPciBusId_v2": handle,
    "nvmlDeviceGetName": lambda _, text, size: put(text, b"NVIDIA H100 80GB HBM3"),
    "nvmlDeviceGetUUID": lambda _, text, size: put(text, METER.uuid),
    "nvmlDeviceGetTotalEnergyConsumption": energy,
    "nvmlDeviceGetTemperature": lambda _, sensor, celsius: put(celsius, 55),
    "nvmlDeviceGetTemperatureV": temperature,
    "nvmlDeviceGetClockInfo": lambda _, kind, mhz: put(mhz, {1: METER.clock}[kind.value]),
    "nvmlDeviceGetEnforcedPowerLimit": lambda _, milliwatts: put(milliwatts, 700_000),
    "nvmlDeviceGetMigMode": lambda _, current, pending: put(current, FAULTS.get("mig", 0)),
    "nvmlDeviceGetComputeRunningProcesses_v3": lambda _, count, processes: 0,
    "nvmlDeviceGetGraphicsRunningProcesses_v3": graphics_processes,
    "nvmlDeviceGetSupportedMemoryClocks": lambda _, count, to: put_list(count, to, [2619]),
    "nvmlDeviceGetSupportedGraphicsClocks": lambda _, at, count, to: put_list(count, to, CLOCKS),
    "nvmlDeviceSetGpuLockedClocks": lambda _, low, high: set_clock(
        low.value, f"lock {low.value} {high.value}"
    ),
    "nvmlDeviceResetGpuLockedClocks": lambda _: set_clock(CLOCKS[0], "reset"),
}


class Driver:
    def __getattr__(self, name):
        if name not in FUNCTIONS or name == FAULTS.get("without"):
            raise AttributeError(name)
        return lambda *arguments: FAULTS.get(name) or FUNCTIONS[name](*arguments) or 0


class Library(ctypes.CDLL):
    def __new__(cls, name, *arguments, **keywords):
        if name in FAULTS:
            raise OSError(name)
        return Driver() if name in ("libcuda.so.1", "libnvidia-ml.so.1") else super().__new__(cls)


ctypes.CDLL = Library
