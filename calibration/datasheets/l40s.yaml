id: l40s
name: NVIDIA L40S
architecture: ada
chip: ad102
datasheet:
  multiprocessors: 142
  memory_gib: 45
  memory_gb_per_s: 864
  l2_mib: 96
  power_limit_w: 350
  min_power_limit_w: {value: 100, origin: "prior: typical of nvidia-smi"}
  boost_clock_mhz: 2520
  min_clock_mhz: {value: 210, origin: "prior: typical of nvidia-smi"}
  rated_clock_mhz: 2520
  fp64_tflops: 1.43
  fp32_tflops: 91.6
  tf32_tflops: 183
  fp16_tflops: 362
  bf16_tflops: 362
  fp8_tflops: 733
  int8_tops: 733
  pcie_gb_per_s: 31.5
  logic_energy: {value: 0.7, origin: "prior: 4 nm"}
  memory_energy: {value: 1.5, origin: "prior: GDDR6"}
ready_power_w:
  origin: "prior"
  points: [[210, 58], [1200, 62], [2040, 72], [2520, 85]]
voltage_v:
  origin: "prior: typical of Ada"
  points: [[1200, 0.72], [2040, 0.88], [2520, 1.02]]
