id: a100-pcie-40gb
name: NVIDIA A100 PCIe 40GB
architecture: ampere
chip: ga100
datasheet:
  multiprocessors: 108
  memory_gib: 40
  memory_gb_per_s: 1555
  l2_mib: 40
  power_limit_w: 250
  min_power_limit_w: {value: 150, origin: "prior: typical of nvidia-smi"}
  boost_clock_mhz: 1410
  min_clock_mhz: 210
  rated_clock_mhz: 1410
  fp64_tflops: 19.5
  fp32_tflops: 19.5
  tf32_tflops: 156
  fp16_tflops: 312
  bf16_tflops: 312
  int8_tops: 624
  pcie_gb_per_s: 31.5
  load_temperature_c: {value: 65, origin: "typical of the EnergAIzer runs"}
  leakage_w_per_c: {value: 0.3, origin: "0.26 to 0.35 in a public A100 sweep"}
