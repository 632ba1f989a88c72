# The root that every GPU descends from: an A100 as it would be guessed before any fit. A spread is
# the standard deviation of a parameter's logarithm, or of a share's log-odds. docs/gpus.md explains the
# parameters.
id: priors
architecture: ampere
chip: ga100
datasheet:
  multiprocessors: 108
  memory_gib: 80
  memory_gb_per_s: 2039
  l2_mib: 40
  power_limit_w: 400
  min_power_limit_w: {value: 100, origin: "prior"}
  boost_clock_mhz: 1410
  min_clock_mhz: 210
  clock_step_mhz: {value: 15, origin: "prior: the step of the measured GPUs"}
  fp32_tflops: 19.5
  fp16_tflops: 312
  nvlink_gb_per_s: 300
  pcie_gb_per_s: 31.5
  network_gb_per_s: {value: 25, origin: "prior: one 200 Gb/s port for each GPU"}
  load_temperature_c: {value: 60, origin: "prior"}
  max_temperature_c: {value: 95, origin: "prior: about where a GPU shuts down"}
  leakage_w_per_c: {value: 0.3, origin: "prior: 0.26 to 0.35 in a public A100 sweep, scaled by power limit"}
  clock_switch_ms: {value: 10, origin: "prior: the order of one NVML call that locks the clock"}
  ambient_temperature_c: {value: 30, origin: "prior: a GPU that has long been unused, in a data centre"}
  heating_at_limit_c: {value: 36, origin: "prior: three GPUs of the EnergAIzer runs reach 55 to 77 C under load"}
  thermal_time_s: {value: 10, origin: "prior: the order that Energy Calculus gives"}
  throttle_temperature_c: {value: 85, origin: "prior: about where the driver starts to lower the clock"}
  throttle_per_c: {value: 0.03, origin: "prior"}
  droop_us: {value: 2, origin: "prior: Energy Calculus gives nanoseconds to tens of microseconds"}
  power_limit_window_ms: {value: 20, origin: "prior: short bursts of kernels pass the limit and 1 s loops do not"}
  context_error: {value: 0.5, origin: "prior: no effect of context was fitted"}
  logic_energy: {value: 1, origin: "prior: the A100 is the unit"}
  memory_energy: {value: 1, origin: "prior: the A100 is the unit"}
ready_power_w: 65
voltage_v: 0.75
corrections: {}
parameters:
  launch_us: {value: 1.0, spread: 0.3, origin: prior}
  launch_cycles: {value: 1200, spread: 0.3, origin: prior}
  dram_efficiency: {value: 0.88, spread: 0.3, origin: prior}
  unhidden_share: {value: 0.2, spread: 0.7, origin: prior}
  l2_reach: {value: 0.6, spread: 0.3, origin: prior}
  l2_pass_share: {value: 0.75, spread: 0.7, origin: prior}
  tensor_efficiency: {value: 0.93, spread: 0.5, origin: prior}
  narrow_efficiency: {value: 0.85, spread: 0.5, origin: prior}
  vector_efficiency: {value: 0.88, spread: 0.5, origin: prior}
  vector_ramp_cycles: {value: 25, spread: 0.7, origin: prior}
  product_start_cycles: {value: 1500, spread: 0.5, origin: prior}
  product_dram_efficiency: {value: 0.88, spread: 0.4, origin: prior}
  tile_cycles: {value: 1000, spread: 0.7, origin: prior}
  tile_load_bytes_per_cycle: {value: 40, spread: 0.4, origin: prior}
  tile_store_bytes_per_cycle: {value: 24, spread: 0.5, origin: prior}
  wave_share: {value: 0.7, spread: 0.8, origin: prior}
  split_cycles: {value: 2500, spread: 0.6, origin: prior}
  reread_factor: {value: 1.2, spread: 0.3, origin: prior}
  batched_slowdown: {value: 1.1, spread: 0.25, origin: prior}
  unaligned_slowdown: {value: 2, spread: 0.3, origin: prior}
  convolution_slowdown: {value: 1.2, spread: 0.25, origin: prior}
  convolution_layout_passes: {value: 1, spread: 0.3, origin: prior}
  depthwise_value_cycles: {value: 0.6, spread: 0.4, origin: prior}
  depthwise_tap_cycles: {value: 0.15, spread: 0.4, origin: prior}
  attention_efficiency: {value: 0.8, spread: 0.6, origin: prior}
  attention_start_cycles: {value: 8000, spread: 0.6, origin: prior}
  attention_block_cycles: {value: 4000, spread: 0.7, origin: prior}
  attention_score_cycles: {value: 0.05, spread: 0.6, origin: prior}
  wide_head_slowdown: {value: 1.8, spread: 0.6, origin: prior}
  decode_block_cycles: {value: 3000, spread: 0.7, origin: prior}
  decode_values_per_cycle: {value: 12, spread: 0.6, origin: prior}
  decode_dram_efficiency: {value: 0.88, spread: 0.5, origin: prior}
  decode_wide_head_slowdown: {value: 2, spread: 1.5, origin: prior}
  decode_conversion_slowdown: {value: 1.1, spread: 0.5, origin: prior}
  stream_bytes_per_cycle: {value: 28, spread: 0.3, origin: prior}
  operation_cycles: {value: 0.012, spread: 0.3, origin: prior}
  contiguous_value_cycles: {value: 0.04, spread: 0.4, origin: prior}
  indexed_value_cycles: {value: 0.6, spread: 0.4, origin: prior}
  scattered_value_cycles: {value: 0.4, spread: 0.6, origin: prior}
  softmax_value_cycles: {value: 0.45, spread: 0.4, origin: prior}
  softmax_row_cycles: {value: 20, spread: 0.5, origin: prior}
  normalize_value_cycles: {value: 0.35, spread: 0.4, origin: prior}
  normalize_row_cycles: {value: 300, spread: 0.3, origin: prior}
  reduce_value_cycles: {value: 0.15, spread: 0.4, origin: prior}
  reduce_row_cycles: {value: 15, spread: 0.5, origin: prior}
  sort_value_cycles: {value: 1.2, spread: 0.5, origin: prior}
  link_start_us: {value: 7, spread: 0.5, origin: prior}
  link_step_us: {value: 1, spread: 0.5, origin: prior}
  link_ramp_mib: {value: 0.5, spread: 1, origin: prior}
  link_bytes_per_cycle: {value: 4, spread: 0.05, origin: prior}
  nvlink_efficiency: {value: 0.75, spread: 0.6, origin: prior}
  pcie_efficiency: {value: 0.65, spread: 0.5, origin: prior}
  pcie_sharing: {value: 0.55, spread: 0.8, origin: prior}
  network_efficiency: {value: 0.85, spread: 0.5, origin: prior}
  network_step_us: {value: 5, spread: 0.5, origin: prior}
  tensor_pj_per_flop: {value: 0.6, spread: 0.3, origin: prior}
  narrow_energy_ratio: {value: 0.55, spread: 0.1, origin: prior}
  tf32_energy_ratio: {value: 2.1, spread: 0.15, origin: prior}
  attention_energy_ratio: {value: 1.2, spread: 0.1, origin: prior}
  vector_pj_per_flop: {value: 8, spread: 0.4, origin: prior}
  chip_pj_per_byte: {value: 14, spread: 0.4, origin: prior}
  instruction_pj_per_cycle: {value: 350, spread: 0.5, origin: prior}
  busy_pj_per_cycle: {value: 150, spread: 0.6, origin: prior}
  dram_pj_per_byte: {value: 65, spread: 0.3, origin: prior}
  link_pj_per_byte: {value: 100, spread: 0.6, origin: prior}
  busy_share: {value: 0.03, spread: 0.4, origin: prior}
  voltage_exponent: {value: 2.3, spread: 0.15, origin: prior}
  limit_share: {value: 0.98, spread: 0.6, origin: prior}
  burst_headroom: {value: 0.3, spread: 0.6, origin: prior}
  ready_scale: {value: 1, spread: 0.15, origin: prior}
  host_slowness: {value: 1, spread: 0.3, origin: prior}
  host_operator_us: {value: 5, spread: 0.4, origin: prior}
  host_launch_us: {value: 10, spread: 0.4, origin: prior}
  host_library_us: {value: 20, spread: 0.4, origin: prior}
  eager_gap_us: {value: 1, spread: 0.5, origin: prior}
errors:
  time: 0.15
  energy: 0.2
  static_power: 0.2
  host: 0.4
  clock: 0.3
  host_evidence: prior
  classes:
    product: {time: 0.15, energy: 0.15, shape_time: 0.15, shape_energy: 0.15, evidence: prior}
    batched_product: {time: 0.2, energy: 0.2, shape_time: 0.15, shape_energy: 0.15, evidence: prior}
    fp32_product: {time: 0.15, energy: 0.15, shape_time: 0.12, shape_energy: 0.12, evidence: prior}
    fp8_product: {time: 0.2, energy: 0.2, shape_time: 0.15, shape_energy: 0.15, evidence: prior}
    tf32_product: {time: 0.18, energy: 0.18, shape_time: 0.15, shape_energy: 0.15, evidence: prior}
    unaligned_product: {time: 0.3, energy: 0.3, shape_time: 0.2, shape_energy: 0.2, evidence: prior}
    other_precision: {time: 0.3, energy: 0.3, shape_time: 0.2, shape_energy: 0.2, evidence: prior}
    convolution: {time: 0.2, energy: 0.2, shape_time: 0.25, shape_energy: 0.25, evidence: prior}
    grouped_convolution: {time: 0.4, energy: 0.4, shape_time: 0.3, shape_energy: 0.3, evidence: prior}
    attention: {time: 0.25, energy: 0.25, shape_time: 0.2, shape_energy: 0.2, evidence: prior}
    decode_attention: {time: 0.25, energy: 0.25, shape_time: 0.2, shape_energy: 0.2, evidence: prior}
    contiguous: {time: 0.15, energy: 0.15, shape_time: 0.1, shape_energy: 0.1, evidence: prior}
    indexed: {time: 0.25, energy: 0.25, shape_time: 0.15, shape_energy: 0.15, evidence: prior}
    scattered: {time: 0.35, energy: 0.35, shape_time: 0.25, shape_energy: 0.25, evidence: prior}
    softmax: {time: 0.25, energy: 0.25, shape_time: 0.15, shape_energy: 0.15, evidence: prior}
    normalize: {time: 0.25, energy: 0.25, shape_time: 0.15, shape_energy: 0.15, evidence: prior}
    reduce: {time: 0.3, energy: 0.3, shape_time: 0.25, shape_energy: 0.25, evidence: prior}
    sort: {time: 0.5, energy: 0.5, shape_time: 0.4, shape_energy: 0.4, evidence: prior}
    collective: {time: 0.3, energy: 0.3, shape_time: 0.2, shape_energy: 0.2, evidence: prior}
    transfer: {time: 0.35, energy: 0.35, shape_time: 0.2, shape_energy: 0.2, evidence: prior}
