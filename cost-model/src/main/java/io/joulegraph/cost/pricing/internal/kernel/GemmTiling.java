package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;

/**
 * The tiling of a GEMM that takes the fewest cycles.
 *
 * @param loadedBytes what all tiles together fetch from L2
 * @param paddedFlops the arithmetic of whole tiles
 */
record GemmTiling(double cycles, double blocks, double loadedBytes, double paddedFlops) {
  private static final int[][] TILES = {
    {256, 128},
    {128, 256},
    {128, 128},
    {128, 64},
    {64, 128},
    {64, 64},
    {32, 64},
    {64, 32},
    {16, 128},
    {16, 64},
    {16, 16}
  };

  private static final int DEPTH_STEP = 32;
  private static final int SHORTEST_SPLIT = 256;

  /** {@code batch} products of [m, k] by [k, n], with the bytes of one value of each operand. */
  record Problem(
      double batch,
      double m,
      double n,
      double k,
      Precision precision,
      double leftWidth,
      double rightWidth,
      double outputWidth) {}

  static GemmTiling best(MachineModel machine, Problem problem) {
    double flopsPerCycle =
        machine.datasheet().flopsPerCycle(problem.precision())
            * machine.parameter(MathUnits.efficiency(machine, problem.precision()));
    double loadRate = machine.parameter(GpuParameter.TILE_LOAD_BYTES_PER_CYCLE);
    double storeRate = machine.parameter(GpuParameter.TILE_STORE_BYTES_PER_CYCLE);

    double depth = MachineModel.roundUp(problem.k(), DEPTH_STEP);
    GemmTiling best = new GemmTiling(Double.POSITIVE_INFINITY, 0, 0, 0);
    for (int[] tile : TILES) {
      double area = (double) tile[0] * tile[1];
      double tiles =
          problem.batch() * Math.ceil(problem.m() / tile[0]) * Math.ceil(problem.n() / tile[1]);
      double stepBytes =
          Math.min(tile[0], problem.m()) * problem.leftWidth()
              + Math.min(tile[1], problem.n()) * problem.rightWidth();

      double multiply = 2 * area / flopsPerCycle;
      double load = stepBytes / loadRate;
      // Loads hide behind arithmetic, but not wholly when the two take about as long.
      double step = Math.sqrt(Math.sqrt(square(square(multiply)) + square(square(load))));
      double tileOverhead =
          machine.parameter(GpuParameter.TILE_CYCLES) + area * problem.outputWidth() / storeRate;
      double cycles = machine.waves(tiles) * (depth * step + tileOverhead);
      double blocks = tiles;
      // Split-K: with fewer tiles than SMs, each tile is split along k and the parts are summed.
      double parts =
          Math.floor(Math.min(machine.multiprocessors() / tiles, depth / SHORTEST_SPLIT));
      if (parts >= 2) {
        double split =
            depth / parts * step + tileOverhead + machine.parameter(GpuParameter.SPLIT_CYCLES);
        if (split < cycles) {
          cycles = split;
          blocks = tiles * parts;
        }
      }
      if (cycles < best.cycles()) {
        best =
            new GemmTiling(
                cycles, blocks, tiles * problem.k() * stepBytes, 2 * tiles * area * depth);
      }
    }
    if (MathUnits.efficiency(machine, problem.precision()) != GpuParameter.VECTOR_EFFICIENCY) {
      return best;
    }
    // Without tensor cores a multiprocessor needs several blocks at once to reach its rate. Thin
    // products use other kernels.
    double thickness = Math.min(1, Math.min(problem.m(), problem.n()) / 128);
    double ramp =
        Math.min(
            2 * best.cycles(),
            thickness * depth * machine.parameter(GpuParameter.VECTOR_RAMP_CYCLES));
    return new GemmTiling(
        best.cycles() + ramp, best.blocks(), best.loadedBytes(), best.paddedFlops());
  }

  private static double square(double value) {
    return value * value;
  }
}
