id: a40
name: NVIDIA A40
architecture: ampere
chip: ga102
datasheet:
  multiprocessors: 84
  memory_gib: 45
  memory_gb_per_s: 696
  l2_mib: 6
  power_limit_w: 300
  min_power_limit_w: {value: 100, origin: "prior: typical of nvidia-smi"}
  boost_clock_mhz: 1740
  min_clock_mhz: {value: 210, origin: "prior: typical of nvidia-smi"}
  rated_clock_mhz: 1740
  fp64_tflops: 0.58
  fp32_tflops: 37.4
  tf32_tflops: 74.8
  fp16_tflops: 149.7
  bf16_tflops: 149.7
  int8_tops: 299.3
  pcie_gb_per_s: 31.5
ready_power_w:
  origin: "prior: the shape of the A10 curve, through the 70.38 W that Perseus drew between tasks"
  points: [[210, 60], [1050, 65], [1410, 73], [1740, 88]]
voltage_v:
  origin: "prior: level to where the A40 of the Perseus profiles uses least energy"
  points: [[1050, 0.72], [1410, 0.82], [1740, 0.97]]
