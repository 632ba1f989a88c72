package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;

/** Evaluates terms. It caches by identity, so shared parts are evaluated once. */
public final class TermEvaluator {
  private final ErrorFactors factors = new ErrorFactors();
  private final SequentialComposition sequential = new SequentialComposition();
  private final IdentityHashMap<Term, TermCost> composites = new IdentityHashMap<>();
  private final IdentityHashMap<Signature, TermCost> isolated = new IdentityHashMap<>();
  private final IdentityHashMap<Signature, TermCost> inContext = new IdentityHashMap<>();
  private final IdentityHashMap<Device, ErrorVector> idleError = new IdentityHashMap<>();
  private final Map<Long, MaxOfNormals> slowest = new HashMap<>();

  public ErrorFactors factors() {
    return factors;
  }

  public Totals totals(Term term) {
    return EvaluatedTotals.of(cost(term), factors);
  }

  public TermCost cost(Term term) {
    return term instanceof Term.Leaf leaf
        ? leaf(leaf)
        : TermFold.over(term, TermEvaluator::operands, this::combine, composites);
  }

  /** A sequence weighs its repeats by their counts, so that they need no cost of their own. */
  private static List<Term> operands(Term term) {
    if (!(term instanceof Term.Sequence sequence)) {
      return TermFold.parts(term);
    }
    List<Term> bodies = new ArrayList<>(sequence.parts().size());
    for (Term part : sequence.parts()) {
      bodies.add(part instanceof Term.Repeat repeat ? repeat.body() : part);
    }
    return bodies;
  }

  private TermCost combine(Term term, List<TermCost> operands) {
    if (term instanceof Term.Leaf leaf) {
      return leaf(leaf);
    } else if (term instanceof Term.Idle idle) {
      return idle(idle);
    } else if (term instanceof Term.Sequence sequence) {
      return sequential.of(sequence.parts(), operands);
    } else if (term instanceof Term.Repeat) {
      return sequential.of(List.of(term), operands);
    } else if (term instanceof Term.Overlap) {
      return ParallelComposition.onOneDevice(operands);
    } else if (term instanceof Term.AcrossDevices) {
      return ParallelComposition.acrossDevices(operands);
    } else if (term instanceof Term.Timeline timeline) {
      return on(timeline.device(), operands.get(0));
    }
    return operands.get(0);
  }

  private TermCost leaf(Term.Leaf leaf) {
    Map<Signature, TermCost> cache = leaf.inContext() ? inContext : isolated;
    return cache.computeIfAbsent(leaf.signature(), key -> element(key, leaf.inContext()));
  }

  private TermCost idle(Term.Idle idle) {
    List<Sensitivity> error = new ArrayList<>();
    for (Sensitivity each : idle.modelError()) {
      error.add(new Sensitivity(each.factor(), each.staticWatts(), 0, 0));
    }
    return element(Signature.of(idle.staticWatts(), idle.seconds(), 0).withModelError(error), true);
  }

  private TermCost element(Signature signature, boolean unbiased) {
    double watts = signature.staticWatts();
    double seconds = signature.seconds();
    double peak = watts + (seconds > 0 ? signature.dynamicJoules() / seconds : 0);
    double deviation = Math.sqrt(signature.noiseVariance());
    double timeDeviation = watts > 0 ? deviation / watts : Math.sqrt(signature.timeVariance());
    List<Sensitivity> error = signature.modelError();
    return new TermCost(
        seconds,
        watts * seconds,
        signature.dynamicJoules(),
        new NoiseMoments(0, 0, signature.timeVariance(), signature.dynamicVariance(), 0)
            .plusPower(watts),
        factors.vector(error, Sensitivity::seconds),
        factors.vector(error, signature::energyShiftJoules),
        unbiased ? BiasTolerance.NONE : BiasTolerance.of(deviation),
        unbiased ? BiasTolerance.NONE : BiasTolerance.of(timeDeviation),
        new TermCost.Power(watts, watts, peak),
        List.of(new HeldDevice(null, watts, factors.vector(error, Sensitivity::staticWatts), peak)),
        signature.source());
  }

  /** The cost of running {@code body} on every replica of a device. */
  public TermCost on(Device device, TermCost body) {
    if (body.heldDevices().size() > 1
        || (body.heldDevices().size() == 1 && body.heldDevices().get(0).device() != null)) {
      throw new BadInputException(
          "the work of device '"
              + device.name()
              + "' names or spans devices itself; give each device its own work");
    }
    long count = device.replicas();
    double watts = device.idleWatts();
    NoiseMoments noise = body.noise();
    if (count > 1) {
      MaxOfNormals latest = slowest.computeIfAbsent(count, MaxOfNormals::of);
      noise = noise.plusPower(-watts).replicated(count, latest).plusPower(count * watts);
    }
    double peak = body.power().peakWatts();
    ErrorVector wattError =
        idleError.computeIfAbsent(
            device, key -> factors.vector(key.modelError(), Sensitivity::staticWatts));
    BiasTolerance tolerance =
        count == 1
            ? body.tolerance()
            : BiasTolerance.NONE.plus((double) count, body.tolerance().withCoRunners());
    return new TermCost(
        body.seconds(),
        count * body.staticJoules(),
        count * body.dynamicJoules(),
        noise,
        body.timeError(),
        body.energyError().times((double) count),
        tolerance,
        body.pathTolerance(),
        body.power().with(body.power(), count * peak),
        List.of(new HeldDevice(device, watts, wattError, peak)),
        body.source());
  }
}
