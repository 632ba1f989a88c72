id: a100-sxm-80gb
name: NVIDIA A100 SXM4 80GB
architecture: ampere
chip: ga100
datasheet:
  multiprocessors: 108
  memory_gib: 80
  memory_gb_per_s: 2039
  l2_mib: 40
  power_limit_w: 400
  min_power_limit_w: {value: 100, origin: "prior: typical of nvidia-smi"}
  boost_clock_mhz: 1410
  min_clock_mhz: 210
  rated_clock_mhz: 1410
  fp64_tflops: 19.5
  fp32_tflops: 19.5
  tf32_tflops: 156
  fp16_tflops: 312
  bf16_tflops: 312
  int8_tops: 624
  nvlink_gb_per_s: 300
  pcie_gb_per_s: 31.5
  load_temperature_c: {value: 55, origin: "prior"}
  leakage_w_per_c: {value: 0.3, origin: "0.26 to 0.35 in a public A100 sweep"}
