package io.joulegraph.passes.internal.execute.price;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Trace;
import io.joulegraph.cost.context.internal.Rescaling;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.library.internal.pricing.KernelPrices;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.passes.internal.execute.stream.Instruction.Run;
import io.joulegraph.passes.internal.execute.stream.Purpose;
import io.joulegraph.passes.internal.execute.stream.StreamProgram;
import io.joulegraph.passes.internal.ir.Lazy;
import io.joulegraph.passes.internal.pipeline.GpuTarget;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Signatures on one GPU at the clock that a workload sustains, whole or sharing the GPU. */
public final class StagePrices {
  /**
   * A collective beside computation takes the fewest SMs that leave it within this factor of its
   * best time.
   */
  private static final double TOLERATED_SLOWDOWN = 1.1;

  /** It takes no more than one in this many unless told to. */
  private static final int MOST_TAKEN = 6;

  /** A kernel that takes a moment and does next to nothing. */
  public static final Element PAUSE = new Streaming(1, 1, 1, 0, Streaming.Access.CONTIGUOUS);

  private static final Device ONE_GPU = Device.of("gpu", 0);

  private final GpuTarget hardware;
  private final Lazy<Hardware> figures;
  private final Plan.Communication communication;
  private final Workload workload;
  private final KernelPrices prices;
  private final Prices model;
  private final Map<SmShare, Signature> shares = new HashMap<>();
  private final Map<Element, Integer> taken = new HashMap<>();
  private final List<MeasuredSequences> sequences = new ArrayList<>();

  /** An element on some of the SMs, alone or beside a collective that has the rest. */
  private record SmShare(Element element, int multiprocessors, @Nullable Element beside) {}

  /** The workload must name every element that will be priced. */
  public StagePrices(GpuTarget hardware, Workload workload, Plan.Communication communication) {
    this.hardware = hardware;
    this.communication = communication;
    this.workload = workload;
    figures = new Lazy<>(() -> Hardware.of(hardware.gpu()));
    prices = hardware.price(workload);
    model = prices.model();
    if (communication.multiprocessors().orElse(0) >= model.multiprocessors()) {
      throw new ImpossiblePlan(
          PlanKey.COMMUNICATION_SMS,
          "communication_sms must leave some of the %s SMs of %s for computation. Use 1 to %s."
              .formatted(
                  model.multiprocessors(), hardware.gpu().id(), model.multiprocessors() - 1));
    }
  }

  public GpuTarget hardware() {
    return hardware;
  }

  public KernelPrices kernelPrices() {
    return prices;
  }

  /** The analytical prices, which also give the clock that is sustained. */
  public Prices model() {
    return model;
  }

  /** The kernel model before the power limit has taken hold. */
  public Prices rested() {
    return model.throttled() ? hardware.gpu().price(workload, hardware.point().inBursts()) : model;
  }

  Plan.Communication communication() {
    return communication;
  }

  /** One GPU as it waits. */
  public Device device(String name) {
    return new Device(name, prices.device().idleWatts(), 1, prices.device().modelError());
  }

  /** Of the library, as the programs with a measured sequence used it, or else the first. */
  public List<String> assumptions() {
    List<MeasuredSequences> used =
        sequences.stream().filter(each -> !each.leaves().isEmpty()).toList();
    Set<String> sentences = new LinkedHashSet<>();
    if (!used.isEmpty()) {
      used.forEach(each -> sentences.addAll(each.assumptions()));
    } else if (!sequences.isEmpty()) {
      sentences.addAll(sequences.get(0).assumptions());
      sentences.add(
          "No layer, model or other run of kernels in the library occurs here as measured.");
    } else {
      sentences.addAll(prices.libraryAssumptions());
    }
    sentences.addAll(prices.modelAssumptions());
    return List.copyOf(sentences);
  }

  /** Empty if none occurs in the program. {@link #assumptions} tells of all that were found. */
  Optional<MeasuredSequences> sequences(StreamProgram program) {
    Optional<MeasuredSequences> found =
        hardware.costModel().dependsOnOrder()
            ? MeasuredSequences.of(program, hardware, prices.device().idleWatts())
            : Optional.empty();
    found.ifPresent(sequences::add);
    return found.filter(each -> !each.leaves().isEmpty());
  }

  /** With nothing beside it. A collective keeps to the SMs that the plan gives it. */
  public Signature alone(Element element) {
    boolean confined =
        communication.multiprocessors().isPresent() && ElementKinds.isCommunication(element);
    return confined ? aside(element) : prices.signature(element);
  }

  /**
   * Kernels that give up SMs or wait for a collective draw less than their workload does, which
   * leaves room under a power limit. This is the idling that brings the workload down to their mean
   * draw.
   */
  public StreamProgram slack(StreamProgram program) {
    if (!model.throttled() || program.hostOperators() > 0 || program.isEmpty()) {
      return StreamProgram.of(List.of());
    }
    double seconds = 0;
    double joules = 0;
    for (Workload.Launches launches : program.workload().launches()) {
      seconds += launches.count() * prices.signature(launches.element()).seconds();
      joules += launches.count() * prices.signature(launches.element()).dynamicJoules();
    }
    PricedProgram played = StreamSimulator.price(program, this);
    double watts =
        played.kernels().stream().mapToDouble(TimedKernel::dynamicJoules).sum() / played.seconds();
    Signature pause = prices.signature(PAUSE);
    double gain = watts * pause.seconds() - pause.dynamicJoules();
    long pauses = gain > 0 ? Math.round((joules - watts * seconds) / gain) : 0;
    return StreamProgram.of(
        pauses > 0 ? List.of(Run.overhead("pause", Purpose.BUBBLES, PAUSE, pauses)) : List.of());
  }

  /** A collective or a transfer on the side stream. */
  Signature aside(Element collective) {
    return shares.computeIfAbsent(
        new SmShare(collective, multiprocessors(collective), null), this::price);
  }

  /** A kernel on the SMs that a collective leaves. */
  Signature beside(Element kernel, Element collective) {
    if (kernel instanceof Collective) {
      return alone(kernel);
    }
    int left = model.multiprocessors() - multiprocessors(collective);
    return shares.computeIfAbsent(new SmShare(kernel, left, collective), this::price);
  }

  /** The part of the workload's wait for the host that falls to that many operators. */
  Signature hostWait(long operators) {
    double share = (double) operators / workload.hostOperators();
    return scaled(prices.hostWait(), share, share);
  }

  private int multiprocessors(Element collective) {
    return communication
        .multiprocessors()
        .orElseGet(() -> taken.computeIfAbsent(collective, this::fewestMultiprocessors));
  }

  private int fewestMultiprocessors(Element collective) {
    int count = Math.max(1, model.multiprocessors() / MOST_TAKEN);
    double tolerated = TOLERATED_SLOWDOWN * model.signature(collective, count).seconds();
    while (count > 1 && model.signature(collective, count / 2).seconds() <= tolerated) {
      count /= 2;
    }
    return count;
  }

  private Signature price(SmShare share) {
    Signature part = model.signature(share.element, share.multiprocessors);
    Signature whole = model.signature(share.element);
    // Fewer SMs can fill their last wave better, but a library would have chosen that tiling
    // anyway.
    double seconds = Math.max(part.seconds(), whole.seconds());
    if (share.beside != null) {
      Signature other =
          model.signature(share.beside, model.multiprocessors() - share.multiprocessors);
      Mechanism.Runner own = runner(share.element, scaled(part, seconds / part.seconds(), 1));
      seconds /= Mechanism.contention().paces(List.of(own, runner(share.beside, other))).get(0);
    }
    double energy = part.dynamicJoules() / whole.dynamicJoules();
    return scaled(prices.signature(share.element), seconds / whole.seconds(), energy);
  }

  private Mechanism.Runner runner(Element element, Signature signature) {
    return new Mechanism.Runner(
        Activity.of("kernel", signature, Trace.of(element, model)), ONE_GPU, figures.get());
  }

  private static Signature scaled(Signature signature, double time, double energy) {
    return new Signature(
        signature.staticWatts(),
        time * signature.seconds(),
        energy * signature.dynamicJoules(),
        time * time * signature.timeVariance(),
        energy * energy * signature.dynamicVariance(),
        Rescaling.scaled(signature.modelError(), time, energy),
        signature.source());
  }
}
