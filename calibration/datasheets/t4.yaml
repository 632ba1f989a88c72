id: t4
name: Tesla T4
architecture: turing
chip: tu104
datasheet:
  multiprocessors: 40
  memory_gib: 15
  memory_gb_per_s: 320
  l2_mib: 4
  power_limit_w: 70
  min_power_limit_w: {value: 60, origin: "prior: typical of nvidia-smi"}
  boost_clock_mhz: 1590
  min_clock_mhz: {value: 300, origin: "prior: typical of nvidia-smi"}
  rated_clock_mhz: 1590
  fp64_tflops: 0.25
  fp32_tflops: 8.1
  fp16_tflops: 65
  int8_tops: 130
  pcie_gb_per_s: 15.75
  logic_energy: {value: 1.35, origin: "prior: 12 nm"}
  memory_energy: {value: 1.5, origin: "prior: GDDR6"}
ready_power_w:
  origin: "prior"
  points: [[585, 26], [1005, 28], [1590, 36]]
voltage_v:
  origin: "prior: typical of Turing"
  points: [[750, 0.66], [1200, 0.78], [1590, 0.95]]
parameters:
  vector_efficiency: {value: 0.85, spread: 0.4, origin: "prior: one fp32 path, as on the A100"}
