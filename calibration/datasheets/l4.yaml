id: l4
name: NVIDIA L4
architecture: ada
chip: ad104
datasheet:
  multiprocessors: 58
  memory_gib: 22.5
  memory_gb_per_s: 300
  l2_mib: 48
  power_limit_w: 72
  min_power_limit_w: {value: 40, origin: "prior: typical of nvidia-smi"}
  boost_clock_mhz: 2040
  min_clock_mhz: {value: 210, origin: "prior: typical of nvidia-smi"}
  rated_clock_mhz: 2040
  fp64_tflops: 0.47
  fp32_tflops: 30.3
  tf32_tflops: 60
  fp16_tflops: 121
  bf16_tflops: 121
  fp8_tflops: 242
  int8_tops: 242
  pcie_gb_per_s: 31.5
ready_power_w:
  origin: "prior"
  points: [[210, 22], [1200, 24], [2040, 30]]
voltage_v:
  origin: "prior: typical of Ada"
  points: [[1000, 0.66], [2040, 0.88]]
