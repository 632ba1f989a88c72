id: h200-sxm
name: NVIDIA H200 SXM 141GB
architecture: hopper
chip: gh100
datasheet:
  multiprocessors: 132
  memory_gib: 140
  memory_gb_per_s: 4800
  l2_mib: 50
  power_limit_w: 700
  min_power_limit_w: {value: 200, origin: "prior: typical of nvidia-smi"}
  boost_clock_mhz: 1980
  min_clock_mhz: {value: 345, origin: "prior: typical of nvidia-smi"}
  rated_clock_mhz: 1830
  fp64_tflops: 61.8
  fp32_tflops: 61.8
  tf32_tflops: 494.7
  fp16_tflops: 989
  bf16_tflops: 989
  fp8_tflops: 1979
  int8_tops: 1979
  nvlink_gb_per_s: 450
  pcie_gb_per_s: 63
  network_gb_per_s: {value: 50, origin: "prior: one 400 Gb/s port for each GPU"}
  load_temperature_c: {value: 50, origin: "prior: as the H100"}
  leakage_w_per_c: {value: 0.4, origin: "prior: the A100 figure, scaled by ready power"}
  logic_energy: {value: 0.72, origin: "prior: 4 nm"}
  memory_energy: {value: 0.75, origin: "prior: HBM3e"}
ready_power_w:
  origin: "prior: the H100 curve, below the lowest reading under load (126 W)"
  points: [[345, 74], [1140, 78], [1440, 93], [1890, 121]]
voltage_v:
  origin: "prior: rises where the ready power of the H100 does"
  points: [[1140, 0.72], [1440, 0.82], [1890, 0.99], [1980, 1.0]]
parameters:
  ready_scale: {value: 1, spread: 0.02, origin: "prior: bounded by the lowest reading"}
