package io.joulegraph.passes.internal.overlap;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Trace;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.library.LibraryPrices;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.routine.Instruction;
import io.joulegraph.passes.internal.routine.Purpose;
import io.joulegraph.passes.internal.routine.Routine;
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
  private static final Element PAUSE = new Streaming(1, 1, 1, 0, Streaming.Access.CONTIGUOUS);

  private static final Mechanism CONTENTION = Mechanism.contention();
  private static final Device ONE_GPU = Device.of("gpu", 0);

  private final StageGpu hardware;
  private final Hardware figures;
  private final Plan.Communication communication;
  private final Workload workload;
  private final Prices model;
  private final @Nullable LibraryPrices library;
  private final Map<Element, Signature> measured = new HashMap<>();
  private final Map<Share, Signature> shares = new HashMap<>();
  private final Map<Element, Integer> taken = new HashMap<>();
  private final Set<String> ofComposites = new LinkedHashSet<>();

  private record Share(Element element, int multiprocessors, @Nullable Element beside) {}

  /** The workload must name every element that will be priced. */
  public StagePrices(StageGpu hardware, Workload workload, Plan.Communication communication) {
    this.hardware = hardware;
    this.communication = communication;
    this.workload = workload;
    figures = Hardware.of(hardware.gpu());
    library =
        hardware
            .signatures()
            .map(each -> each.price(hardware.gpu(), workload, hardware.point()))
            .orElse(null);
    model = library == null ? hardware.gpu().price(workload, hardware.point()) : library.model();
    for (int index = 0; library != null && index < workload.launches().size(); index++) {
      measured.put(workload.launches().get(index).element(), library.launches().get(index));
    }
    if (communication.multiprocessors().orElse(0) >= model.multiprocessors()) {
      throw new ImpossiblePlan(
          PlanKey.COMMUNICATION_SMS,
          "communication_sms must leave some of the "
              + model.multiprocessors()
              + " SMs of "
              + hardware.gpu().id()
              + " for computation. Use 1 to "
              + (model.multiprocessors() - 1)
              + ".");
    }
  }

  public StageGpu hardware() {
    return hardware;
  }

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
    Signature any = alone(PAUSE);
    return library != null
        ? new Device(name, library.device().idleWatts(), 1, library.device().modelError())
        : new Device(
            name,
            model.staticWatts(),
            1,
            any.modelError().stream().filter(error -> error.staticWatts() != 0).toList());
  }

  public List<String> assumptions() {
    if (library == null) {
      return model.assumptions();
    }
    Set<String> sentences =
        new LinkedHashSet<>(ofComposites.isEmpty() ? library.assumptions() : ofComposites);
    if (ofComposites.isEmpty() && hardware.signatures().filter(Composites::areIn).isPresent()) {
      sentences.add(
          "No layer, model or other run of kernels in the library occurs as measured under this plan.");
    }
    model.assumptions().forEach(each -> sentences.add("Kernel model: " + each));
    return List.copyOf(sentences);
  }

  /** The library's composites in the routine. {@link #assumptions} tells of all that were found. */
  Optional<Composites> composites(Routine routine) {
    Optional<Composites> found =
        hardware
            .signatures()
            .filter(Composites::areIn)
            .flatMap(each -> Composites.of(routine, each, hardware, alone(PAUSE).staticWatts()));
    found.ifPresent(each -> ofComposites.addAll(each.assumptions()));
    return found;
  }

  /** With nothing beside it. A collective keeps to the SMs that the plan gives it. */
  public Signature alone(Element element) {
    if (communication.multiprocessors().isPresent() && ElementKinds.isCommunication(element)) {
      return aside(element);
    }
    return whole(element);
  }

  private Signature whole(Element element) {
    Signature signature = measured.get(element);
    return signature == null ? model.signature(element) : signature;
  }

  /**
   * Kernels that give up SMs or wait for a collective draw less than their workload does, which
   * leaves room under a power limit. This is the idling that brings the workload down to their mean
   * draw.
   */
  public Routine slack(Routine routine) {
    if (!model.throttled() || routine.hostOperators() > 0 || routine.isEmpty()) {
      return Routine.of(List.of());
    }
    double seconds = 0;
    double joules = 0;
    for (Workload.Launches launches : routine.workload().launches()) {
      seconds += launches.count() * whole(launches.element()).seconds();
      joules += launches.count() * whole(launches.element()).dynamicJoules();
    }
    PricedRoutine played = Streams.price(routine, this);
    double watts =
        played.charges().stream().mapToDouble(Charge::dynamicJoules).sum() / played.seconds();
    Signature pause = whole(PAUSE);
    double gain = watts * pause.seconds() - pause.dynamicJoules();
    long pauses = gain > 0 ? Math.round((joules - watts * seconds) / gain) : 0;
    return Routine.of(
        pauses > 0
            ? List.of(Instruction.Run.overhead("pause", Purpose.BUBBLES, PAUSE, pauses))
            : List.of());
  }

  /** A collective or a transfer on the side stream. */
  Signature aside(Element collective) {
    return shares.computeIfAbsent(
        new Share(collective, multiprocessors(collective), null), this::price);
  }

  /** A kernel on the SMs that a collective leaves. */
  Signature beside(Element kernel, Element collective) {
    return kernel instanceof Collective
        ? alone(kernel)
        : shares.computeIfAbsent(
            new Share(kernel, model.multiprocessors() - multiprocessors(collective), collective),
            this::price);
  }

  /** The part of the workload's wait for the host that falls to that many operators. */
  Signature hostWait(long operators) {
    double share = (double) operators / workload.hostOperators();
    return scaled(library == null ? model.hostWait() : library.hostWait(), share, share);
  }

  private int multiprocessors(Element collective) {
    return communication
        .multiprocessors()
        .orElseGet(
            () ->
                taken.computeIfAbsent(
                    collective,
                    key -> {
                      int count = Math.max(1, model.multiprocessors() / MOST_TAKEN);
                      double tolerated = TOLERATED_SLOWDOWN * model.signature(key, count).seconds();
                      while (count > 1 && model.signature(key, count / 2).seconds() <= tolerated) {
                        count /= 2;
                      }
                      return count;
                    }));
  }

  private Signature price(Share share) {
    Signature part = model.signature(share.element, share.multiprocessors);
    Signature whole = model.signature(share.element);
    // Fewer SMs can fill their last wave better, but a library would have chosen that tiling
    // anyway.
    double seconds = Math.max(part.seconds(), whole.seconds());
    if (share.beside != null) {
      Signature other =
          model.signature(share.beside, model.multiprocessors() - share.multiprocessors);
      seconds /=
          CONTENTION
              .paces(
                  List.of(
                      runner(share.element, scaled(part, seconds / part.seconds(), 1)),
                      runner(share.beside, other)))
              .get(0);
    }
    return scaled(
        measured.getOrDefault(share.element, whole),
        seconds / whole.seconds(),
        part.dynamicJoules() / whole.dynamicJoules());
  }

  private Mechanism.Runner runner(Element element, Signature signature) {
    return new Mechanism.Runner(
        Activity.of("kernel", signature, Trace.of(element, model)), ONE_GPU, figures);
  }

  private static Signature scaled(Signature signature, double time, double energy) {
    return new Signature(
        signature.staticWatts(),
        time * signature.seconds(),
        energy * signature.dynamicJoules(),
        time * time * signature.timeVariance(),
        energy * energy * signature.dynamicVariance(),
        signature.modelError().stream()
            .map(
                error ->
                    new Sensitivity(
                        error.factor(),
                        error.staticWatts(),
                        time * error.seconds(),
                        energy * error.dynamicJoules()))
            .toList(),
        signature.source());
  }
}
