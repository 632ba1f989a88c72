id: b200
name: NVIDIA B200
architecture: blackwell
chip: gb100
datasheet:
  multiprocessors: {value: 148, origin: "secondary sources"}
  memory_gib: {value: 179, origin: "secondary sources"}
  memory_gb_per_s: {value: 7700, origin: "secondary sources"}
  l2_mib: {value: 126, origin: "secondary sources"}
  power_limit_w: {value: 1000, origin: "secondary sources"}
  min_power_limit_w: {value: 200, origin: "prior: typical of nvidia-smi"}
  boost_clock_mhz: {value: 1965, origin: "secondary sources"}
  min_clock_mhz: {value: 120, origin: "prior: typical of nvidia-smi"}
  rated_clock_mhz: {value: 1856, origin: "secondary sources"}
  fp64_tflops: {value: 35, origin: "secondary sources"}
  fp32_tflops: {value: 70.3, origin: "secondary sources"}
  tf32_tflops: {value: 1125, origin: "secondary sources"}
  fp16_tflops: {value: 2250, origin: "secondary sources"}
  bf16_tflops: {value: 2250, origin: "secondary sources"}
  fp8_tflops: {value: 4500, origin: "secondary sources"}
  fp4_tflops: {value: 9000, origin: "secondary sources"}
  int8_tops: {value: 4500, origin: "secondary sources"}
  nvlink_gb_per_s: {value: 900, origin: "secondary sources"}
  pcie_gb_per_s: {value: 63, origin: "secondary sources"}
  logic_energy: {value: 0.62, origin: "prior: 4 nm"}
  memory_energy: {value: 0.75, origin: "prior: HBM3e"}
ready_power_w:
  origin: "prior: the shape of the H100 curve, below the lowest reading under load (241 W)"
  points: [[120, 145], [1140, 152], [1440, 175], [1965, 225]]
voltage_v:
  origin: "prior: as the H100"
  points: [[1140, 0.72], [1440, 0.82], [1965, 1.0]]
parameters:
  ready_scale: {value: 1, spread: 0.02, origin: "prior: bounded by the lowest reading"}
