package io.joulegraph.passes.internal.plan;

import java.util.List;
import java.util.OptionalInt;

/** How a model is spread over GPUs. Its bound dimensions are one micro-batch on one replica. */
public record Plan(
    Mode mode,
    Sizes sizes,
    Pipelining pipelining,
    Training training,
    Communication communication,
    Stages stages) {
  public static final Plan ONE_GPU =
      new Plan(
          Mode.INFERENCE,
          new Sizes(1, 1, 1, 1, 1),
          new Pipelining(1, Order.ONE_F_ONE_B, 1),
          new Training(0, Recompute.NONE, Optimizer.ADAM, 80),
          new Communication(true, 1, OptionalInt.empty(), OptionalInt.empty(), 8),
          new Stages(List.of(), List.of(), List.of(), List.of(), List.of()));

  /** What one iteration is. */
  public enum Mode {
    INFERENCE,
    TRAINING
  }

  /** Whether the backward pass runs each layer's forward pass again. */
  public enum Recompute {
    NONE,
    FULL
  }

  /** The update rule. */
  public enum Optimizer {
    ADAM(2),
    /** With momentum. */
    SGD(1);

    private final int moments;

    Optimizer(int moments) {
      this.moments = moments;
    }

    /** The fp32 values that it keeps for each parameter. */
    public int moments() {
      return moments;
    }
  }

  /** The order of a pipeline's passes. */
  public enum Order {
    GPIPE("gpipe"),
    ONE_F_ONE_B("1f1b"),
    INTERLEAVED("interleaved-1f1b"),
    ZERO_BUBBLE("zero-bubble");

    private final String label;

    Order(String label) {
      this.label = label;
    }

    public String label() {
      return label;
    }
  }

  /** The five sizes. Experts are spread over GPUs that the data and context sizes provide. */
  public record Sizes(int data, int tensor, int pipeline, int expert, int context) {
    /** Whether any collective runs inside a layer. */
    public boolean splitsLayers() {
      return tensor > 1 || expert > 1 || context > 1;
    }

    /** The GPUs that hold the same dense weights. */
    public long weightCopies() {
      return (long) data * context;
    }

    public long gpusPerStage() {
      return Math.multiplyExact(weightCopies(), tensor);
    }

    public long gpus() {
      return Math.multiplyExact(gpusPerStage(), pipeline);
    }
  }

  /**
   * What flows through the stages.
   *
   * @param virtualStages the chunks of the model on each stage; more than one only if interleaved
   */
  public record Pipelining(int microBatches, Order order, int virtualStages) {}

  /** What matters only in training. */
  public record Training(
      int zeroStage, Recompute recompute, Optimizer optimizer, double bucketMib) {}

  /**
   * How GPUs talk.
   *
   * @param multiprocessors those that a collective takes; chosen for each if empty
   * @param launchAfter the kernels of one nano-batch that run before the other's collective starts;
   *     if empty, as many as leave it hidden
   */
  public record Communication(
      boolean overlap,
      int nanoBatches,
      OptionalInt multiprocessors,
      OptionalInt launchAfter,
      int gpusPerNode) {
    /** The same SMs and nodes, with collectives launched at other times. */
    public Communication timed(boolean overlaps, int parts, OptionalInt afterKernels) {
      return new Communication(overlaps, parts, multiprocessors, afterKernels, gpusPerNode);
    }
  }

  /**
   * What is given stage by stage. An empty list leaves the matter to the default.
   *
   * @param layers the number of layers in each chunk
   * @param starts the first node of each chunk but the first
   */
  public record Stages(
      List<Integer> layers,
      List<String> starts,
      List<String> gpus,
      List<Double> clocksMhz,
      List<Double> powerLimitsWatts) {
    public Stages withLayers(List<Integer> counts) {
      return new Stages(counts, starts, gpus, clocksMhz, powerLimitsWatts);
    }

    public Stages withOperatingPoints(List<Double> clocks, List<Double> powerLimits) {
      return new Stages(layers, starts, gpus, clocks, powerLimits);
    }
  }

  public boolean trains() {
    return mode == Mode.TRAINING;
  }

  /** The parts that the model is cut into. Chunk c runs on stage c mod the pipeline size. */
  public int chunks() {
    return Math.multiplyExact(sizes.pipeline(), pipelining.virtualStages());
  }

  /** The ZeRO stage in effect: there is nothing to shard in inference or over one copy. */
  public int zeroStage() {
    return trains() && sizes.weightCopies() > 1 ? training.zeroStage() : 0;
  }

  /** Whether the gradients of weights are a pass of their own, which fills bubbles. */
  public boolean defersWeightGradients() {
    return trains() && pipelining.order() == Order.ZERO_BUBBLE && sizes.pipeline() > 1;
  }

  public Plan with(Mode other) {
    return new Plan(other, sizes, pipelining, training, communication, stages);
  }

  public Plan with(Sizes other) {
    return new Plan(mode, other, pipelining, training, communication, stages);
  }

  public Plan with(Pipelining other) {
    return new Plan(mode, sizes, other, training, communication, stages);
  }

  public Plan with(Training other) {
    return new Plan(mode, sizes, pipelining, other, communication, stages);
  }

  public Plan with(Communication other) {
    return new Plan(mode, sizes, pipelining, training, other, stages);
  }

  public Plan with(Stages other) {
    return new Plan(mode, sizes, pipelining, training, communication, other);
  }
}
