package io.joulegraph.passes.internal.execute.context;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.internal.TermFold;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Environment;
import io.joulegraph.cost.context.Evaluation;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.Trace;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.context.internal.Rescaling;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.LibraryInteractions;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.execute.price.PricedProgram;
import io.joulegraph.passes.internal.execute.price.TimedKernel;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.execute.schedule.PlannedTask;
import io.joulegraph.passes.internal.execute.schedule.Stage;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A kernel sequence whose nodes are the elements of context.
 *
 * <p>Its signatures hold for a sustained loop of a reference order, as a rule its own, so each
 * mechanism adds only its difference from that loop. The steady regime then changes next to
 * nothing, while another order or a cold start changes what it should.
 */
public final class KernelContext {
  private final IterationEstimate plain;
  private final PricedProgram work;
  private final Environment environment;

  /** The kernels of each step that launches any, in execution order. */
  private final Map<Integer, List<TimedKernel>> byStep = new LinkedHashMap<>();

  private final List<Activity> alone = new ArrayList<>();
  private final List<Activity> activities;

  /**
   * The iteration must be a kernel sequence, priced without context.
   *
   * @param reference sorts the nodes into the order in whose loop the signatures hold
   */
  public KernelContext(IterationEstimate plain, Comparator<Operation> reference) {
    this.plain = plain;
    work = plain.tasks().get(0).work();
    for (TimedKernel kernel : work.kernels()) {
      byStep.computeIfAbsent(kernel.run().step(), step -> new ArrayList<>(1)).add(kernel);
    }
    Stage stage = plain.stages().get(0);
    StageContext context = new StageContext(stage);
    BufferAccesses buffers = new BufferAccesses();
    Shard shard = plain.execution().model().shard();
    for (int index : shard.order(0, shard.steps().size())) {
      LoweredStep step = plain.execution().model().withOwnTensors(index);
      List<Trace.Access> accesses = buffers.next(step);
      List<TimedKernel> kernels = byStep.get(index);
      if (kernels != null) {
        Workload once = new Workload(step.lowering().launches(), 0);
        Signature signature =
            kernels.size() == 1 && kernels.get(0).count() == 1
                ? kernels.get(0).signature()
                : term(kernels).totals().signature();
        double bytes = StageContext.sum(once, stage.prices().model()::dramBytes);
        Trace own = new Trace(accesses, Map.of(Trace.MEMORY_BYTES, bytes));
        Trace trace = context.withRestedPrices(own, signature, once);
        String name = step.step().node().name();
        alone.add(new Activity(name, LibraryInteractions.type(once), signature, trace));
      }
    }
    work.hostWait()
        .ifPresent(wait -> alone.add(Activity.of(wait.name(), wait.signature(), Trace.EMPTY)));
    environment = Environment.of(StageContext.hardware(plain, stage));

    List<Integer> steps = steps();
    List<Integer> loop = new ArrayList<>(IntStream.range(0, alone.size()).boxed().toList());
    loop.subList(0, steps.size())
        .sort(Comparator.comparing(index -> plain.step(steps.get(index)).step().node(), reference));
    Iterator<Activity> measured =
        environment.measuredInLoop(loop.stream().map(alone::get).toList()).iterator();
    List<Activity> inOwnOrder = new ArrayList<>(alone);
    loop.forEach(index -> inOwnOrder.set(index, measured.next()));
    activities = List.copyOf(inOwnOrder);
  }

  private static Term term(List<TimedKernel> kernels) {
    return kernels.size() == 1
        ? kernels.get(0).term()
        : new Term.Sequence(kernels.stream().map(TimedKernel::term).toList());
  }

  /** For pricing other orders of {@link #activities}. */
  public Environment environment() {
    return environment;
  }

  /** The nodes that run, in execution order, and then any wait for the host. */
  public List<Activity> activities() {
    return activities;
  }

  /** The step of each activity that is a node. */
  public List<Integer> steps() {
    return List.copyOf(byStep.keySet());
  }

  /** The iteration in its own order. */
  IterationEstimate in(Regime regime, Confidence confidence) {
    Evaluation evaluation = environment.sequence(activities, regime);
    Iterator<Evaluation.Realised> realised = evaluation.elements().iterator();
    List<TimedKernel> kernels = new ArrayList<>();
    double now = 0;
    for (List<TimedKernel> node : byStep.values()) {
      Term changed = realised.next().applyTo(term(node));
      Iterator<TimedKernel> old = node.iterator();
      for (Term part : node.size() == 1 ? List.of(changed) : TermFold.parts(changed)) {
        TimedKernel kernel = old.next();
        Term.Leaf leaf = (Term.Leaf) (part instanceof Term.Repeat repeat ? repeat.body() : part);
        kernels.add(TimedKernel.of(kernel.run(), leaf, kernel.count(), now, false));
        now += kernel.count() * leaf.signature().seconds();
      }
    }
    double kernelSeconds = now;
    Optional<Term.Leaf> wait =
        work.hostWait().map(old -> hostWait(old, realised.next().signature(), kernelSeconds));
    Stream<Term> terms = kernels.stream().map(TimedKernel::term);
    Term term = new Term.Sequence(Stream.concat(terms, wait.stream()).toList());
    double seconds = now + wait.map(each -> each.signature().seconds()).orElse(0.0);
    var program = new PricedProgram(work.program(), term, seconds, kernels, wait, List.of());

    PlannedTask task = plain.tasks().get(0);
    long replicas = plain.stages().get(0).device().replicas();
    ContextSummary one =
        ContextSummary.of(
            regime,
            plain.schedule().energyJoules() / replicas,
            environment,
            evaluation,
            environment.sequence(alone, Regime.STEADY),
            confidence,
            StageContext.assumptions(plain, regime));
    Task timed = task.task().withWork(term.named(task.task().name()));
    List<PlannedTask> tasks = List.of(new PlannedTask(timed, 0, task.kind(), program));
    return new IterationEstimate(
        plain.execution(), plain.stages(), tasks, Optional.of(one.times(replicas)));
  }

  /** Where the host sets the pace, slower kernels only shorten the wait for it. */
  private Term.Leaf hostWait(Term.Leaf old, Signature wait, double kernelSeconds) {
    double gap =
        GpuModel.of(plain.stages().get(0).gpu()).parameters().get(GpuParameter.EAGER_GAP_US) * 1e-6;
    double least = gap * work.kernels().stream().mapToDouble(TimedKernel::count).sum();
    double longer = kernelSeconds - (work.seconds() - old.signature().seconds());
    double seconds =
        wait.seconds() > 1.001 * least ? Math.max(least, wait.seconds() - longer) : wait.seconds();
    return Term.leaf(
        old.name(), Rescaling.changed(wait, wait.staticWatts(), seconds, wait.dynamicJoules()));
  }
}
