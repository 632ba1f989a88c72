format_version: 1
id: made-up
like: h100-sxm
architecture: hopper
chip: gh100
datasheet:
  multiprocessors: 114
  memory_gib: 80
  memory_gb_per_s: {value: 2000, origin: made up}
  l2_mib: 50
  power_limit_w: 350
  min_power_limit_w: 200
  boost_clock_mhz: 1755
  min_clock_mhz: 345
  rated_clock_mhz: 1620
  clock_step_mhz: 15
  fp32_tflops: 51
  fp16_tflops: 756
  nvlink_gb_per_s: 300
  load_temperature_c: 60
  max_temperature_c: 87
  leakage_w_per_c: 0.4
  logic_energy: 0.7
ready_power_w:
  points: [[600, 50], [1755, 80]]
voltage_v:
  points: [[600, 0.7], [1200, 0.75], [1755, 1.0]]
