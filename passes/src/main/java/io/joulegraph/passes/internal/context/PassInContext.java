package io.joulegraph.passes.internal.context;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Environment;
import io.joulegraph.cost.context.Evaluation;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.Trace;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.context.internal.Rescaling;
import io.joulegraph.cost.context.internal.mechanism.PowerDeliveryMechanism;
import io.joulegraph.cost.context.internal.mechanism.ThermalMechanism;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.LibraryInteractions;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.estimate.Cost;
import io.joulegraph.passes.internal.estimate.GraphEstimate;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.Overhead;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * One pass on one GPU, ready to be composed in context. Each node that runs is one element.
 *
 * <p>Its signatures hold the context of a sustained loop of a reference order, as a rule its own,
 * so each mechanism adds only its difference from that loop. The steady regime then changes next to
 * nothing, and another order or a cold start changes what it should.
 */
public final class PassInContext {
  private final GraphEstimate estimate;
  private final Environment environment;
  private final List<Integer> nodes = new ArrayList<>();
  private final List<Activity> alone = new ArrayList<>();
  private final List<Activity> activities;
  private final double leastWaitSeconds;
  private final String priors;

  /** An estimate in context, and what to say of it. */
  public record Result(GraphEstimate estimate, ContextSummary summary) {}

  /**
   * The estimate must be the program's, without context, made from these prices at this point.
   *
   * @param reference sorts the nodes into the order in whose loop the signatures hold
   */
  public PassInContext(
      LoweredProgram program,
      GraphEstimate estimate,
      Gpu gpu,
      OperatingPoint point,
      Prices prices,
      Comparator<Operation> reference) {
    this.estimate = estimate;
    Prices rested = prices.throttled() ? gpu.price(program.workload(), point.inBursts()) : prices;
    Traces traces = new Traces();
    Map<Cost, Signature> summaries = new IdentityHashMap<>();
    double kernels = 0;
    for (int index = 0; index < program.steps().size(); index++) {
      LoweredStep step = program.steps().get(index);
      List<Trace.Access> accesses = traces.next(step);
      NodeEstimate node = estimate.nodes().get(index);
      if (node.cost().source() != null) {
        Workload work = new Workload(step.lowering().launches(), 0);
        Signature signature =
            summaries.computeIfAbsent(node.cost(), cost -> cost.term().totals().signature());
        Trace trace = new Trace(accesses, Map.of(Trace.MEMORY_BYTES, sum(work, prices::dramBytes)));
        nodes.add(index);
        alone.add(
            new Activity(
                node.node().name(),
                LibraryInteractions.type(work),
                signature,
                prices.throttled() ? rested(trace, signature, work, prices, rested) : trace));
        kernels += step.executions() * sum(work, element -> 1);
      }
    }
    for (Overhead overhead : estimate.overheads()) {
      alone.add(
          Activity.of(overhead.cause(), overhead.cost().term().totals().signature(), Trace.EMPTY));
    }
    leastWaitSeconds =
        kernels * GpuModel.of(gpu).parameters().get(GpuParameter.EAGER_GAP_US) * 1e-6;
    Hardware hardware = Hardware.of(gpu).with(Context.TEMPERATURE_C, prices.temperatureCelsius());
    priors = priors(hardware);
    Totals totals = estimate.totals();
    double watts = totals.seconds() > 0 ? totals.energyJoules() / totals.seconds() : 0;
    environment = Environment.of(ThermalMechanism.settlingAt(hardware, watts));
    List<Integer> loop = new ArrayList<>(IntStream.range(0, alone.size()).boxed().toList());
    loop.subList(0, nodes.size())
        .sort(
            Comparator.comparing(
                index -> estimate.nodes().get(nodes.get(index)).node(), reference));
    Iterator<Activity> measured =
        environment.measuredInLoop(loop.stream().map(alone::get).toList()).iterator();
    List<Activity> inOwnOrder = new ArrayList<>(alone);
    loop.forEach(index -> inOwnOrder.set(index, measured.next()));
    activities = List.copyOf(inOwnOrder);
  }

  static String priors(Hardware hardware) {
    return "The effects of context rest on priors, each with a standard deviation of "
        + Math.round(100 * hardware.get(Hardware.CONTEXT_ERROR, 0))
        + "%, and were never checked on a GPU.";
  }

  private static double sum(Workload work, ToDoubleFunction<Element> quantity) {
    return work.launches().stream()
        .mapToDouble(each -> each.count() * quantity.applyAsDouble(each.element()))
        .sum();
  }

  static Trace rested(Trace trace, Signature own, Workload work, Prices held, Prices free) {
    ToDoubleFunction<ToDoubleFunction<Signature>> changed =
        part ->
            part.applyAsDouble(own)
                * sum(work, element -> part.applyAsDouble(free.signature(element)))
                / Math.max(
                    Double.MIN_NORMAL,
                    sum(work, element -> part.applyAsDouble(held.signature(element))));
    return trace
        .with(PowerDeliveryMechanism.RESTED_STATIC, changed.applyAsDouble(Signature::staticWatts))
        .with(PowerDeliveryMechanism.RESTED_SECONDS, changed.applyAsDouble(Signature::seconds))
        .with(
            PowerDeliveryMechanism.RESTED_DYNAMIC, changed.applyAsDouble(Signature::dynamicJoules));
  }

  /** For costing other orders of {@link #activities}. */
  public Environment environment() {
    return environment;
  }

  /** The nodes that run, in the program's order, and then the overheads. */
  public List<Activity> activities() {
    return activities;
  }

  /** The index among the program's steps of each activity that is a node. */
  public List<Integer> nodes() {
    return Collections.unmodifiableList(nodes);
  }

  /** The pass in its own order. */
  public Result in(Regime regime, Confidence confidence) {
    Evaluation evaluation = environment.sequence(activities, regime);
    List<String> assumptions =
        List.of(
            regime == Regime.COLD
                ? "One run from ambient temperature, with an empty cache and a rested power limit, but no start-up work."
                : "The signatures already hold a sustained loop, so only changes within one pass are added.",
            priors);
    return new Result(
        estimate(evaluation),
        ContextSummary.of(
            regime,
            estimate.totals().energyJoules(),
            environment,
            evaluation,
            environment.sequence(alone, Regime.STEADY),
            confidence,
            assumptions));
  }

  /** The estimate that an evaluation of {@link #activities} in their own order gives. */
  private GraphEstimate estimate(Evaluation evaluation) {
    List<NodeEstimate> all = new ArrayList<>(estimate.nodes());
    List<Term> sequence = new ArrayList<>();
    Iterator<Evaluation.Realised> realised = evaluation.elements().iterator();
    double longer = 0;
    for (int index : nodes) {
      NodeEstimate node = all.get(index);
      Cost cost = Cost.of(realised.next().applyTo(node.cost().term()), node.cost().macs());
      longer += cost.seconds() - node.cost().seconds();
      all.set(index, new NodeEstimate(node.node(), node.lowering(), cost));
      sequence.add(cost.term().named(node.node().name()));
    }
    List<Overhead> overheads = new ArrayList<>();
    for (Overhead overhead : estimate.overheads()) {
      Signature wait = realised.next().signature();
      // Where the host sets the pace, slower kernels only shorten the wait for it.
      double seconds =
          wait.seconds() > 1.001 * leastWaitSeconds
              ? Math.max(leastWaitSeconds, wait.seconds() - longer)
              : wait.seconds();
      Term term =
          Term.leaf(
              overhead.cause(),
              Rescaling.changed(wait, wait.staticWatts(), seconds, wait.dynamicJoules()));
      overheads.add(new Overhead(overhead.kind(), overhead.cause(), Cost.of(term, 0)));
      sequence.add(term);
    }
    Term term = new Term.Sequence(sequence);
    return new GraphEstimate(
        term,
        term.totals(),
        estimate.macs(),
        estimate.memory(),
        all,
        overheads,
        estimate.assumptions());
  }
}
