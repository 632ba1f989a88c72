id: v100-sxm
name: Tesla V100 SXM2 32GB
architecture: volta
chip: gv100
datasheet:
  multiprocessors: 80
  memory_gib: 32
  memory_gb_per_s: 900
  l2_mib: 6
  power_limit_w: 300
  min_power_limit_w: {value: 150, origin: "prior: typical of nvidia-smi"}
  boost_clock_mhz: 1530
  min_clock_mhz: {value: 135, origin: "prior: typical of nvidia-smi"}
  rated_clock_mhz: 1530
  fp64_tflops: 7.8
  fp32_tflops: 15.7
  fp16_tflops: 125
  nvlink_gb_per_s: 150
  pcie_gb_per_s: 15.75
  clock_step_mhz: {value: 7.5, origin: "datasheet"}
  network_gb_per_s: {value: 12.5, origin: "prior: one 100 Gb/s port for each GPU"}
  logic_energy: {value: 1.45, origin: "prior: 12 nm"}
  memory_energy: {value: 1.05, origin: "prior: HBM2"}
ready_power_w:
  origin: "prior"
  points: [[900, 42], [1200, 48], [1530, 66]]
voltage_v:
  origin: "prior: typical of Volta"
  points: [[900, 0.7], [1200, 0.8], [1530, 1.0]]
