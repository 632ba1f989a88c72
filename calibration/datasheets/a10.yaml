id: a10
name: NVIDIA A10
architecture: ampere
chip: ga102
datasheet:
  multiprocessors: 72
  memory_gib: 22.5
  memory_gb_per_s: 600
  l2_mib: 6
  power_limit_w: 150
  min_power_limit_w: {value: 100, origin: "prior: typical of nvidia-smi"}
  boost_clock_mhz: 1695
  min_clock_mhz: {value: 210, origin: "prior: typical of nvidia-smi"}
  rated_clock_mhz: 1695
  fp64_tflops: 0.49
  fp32_tflops: 31.2
  tf32_tflops: 62.5
  fp16_tflops: 125
  bf16_tflops: 125
  int8_tops: 250
  pcie_gb_per_s: 31.5
  load_temperature_c: {value: 59, origin: "typical of the EnergAIzer runs"}
  logic_energy: {value: 1.25, origin: "prior: 8 nm"}
  memory_energy: {value: 1.6, origin: "prior: GDDR6"}
ready_power_w:
  origin: "prior: the shape of the A100 curve"
  points: [[210, 48], [1050, 52], [1410, 59], [1695, 70]]
voltage_v:
  origin: "prior: level to where the A40 of the Perseus profiles uses least energy"
  points: [[1050, 0.72], [1410, 0.82], [1740, 0.97]]
parameters:
  vector_efficiency: {value: 0.65, spread: 0.4, origin: "prior: half of the fp32 lanes also do the integer work"}
