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

/** Gives terms their costs. It remembers what it has seen, so shared parts are evaluated once. */
public final class Evaluator {
  private final Factors factors = new Factors();
  private final Series series = new Series();
  private final IdentityHashMap<Term, Cost> composites = new IdentityHashMap<>();
  private final IdentityHashMap<Signature, Cost> isolated = new IdentityHashMap<>();
  private final IdentityHashMap<Signature, Cost> inContext = new IdentityHashMap<>();
  private final IdentityHashMap<Device, Shifts> idleShifts = new IdentityHashMap<>();
  private final Map<Long, Slowest> slowest = new HashMap<>();

  private Shifts idleShifts(Device device) {
    return factors.shifts(device.modelError(), Sensitivity::staticWatts);
  }

  public Factors factors() {
    return factors;
  }

  public Totals totals(Term term) {
    return new Evaluated(cost(term), factors);
  }

  public Cost cost(Term term) {
    return term instanceof Term.Leaf leaf
        ? leaf(leaf)
        : Fold.over(term, Evaluator::operands, this::combine, composites);
  }

  /** A sequence weighs its repeats by their counts, so that they need no cost of their own. */
  private static List<Term> operands(Term term) {
    if (!(term instanceof Term.Sequence sequence)) {
      return Fold.parts(term);
    }
    List<Term> bodies = new ArrayList<>(sequence.parts().size());
    for (Term part : sequence.parts()) {
      bodies.add(part instanceof Term.Repeat repeat ? repeat.body() : part);
    }
    return bodies;
  }

  private Cost combine(Term term, List<Cost> operands) {
    if (term instanceof Term.Leaf leaf) {
      return leaf(leaf);
    } else if (term instanceof Term.Idle idle) {
      return idle(idle);
    } else if (term instanceof Term.Sequence sequence) {
      return series.of(sequence.parts(), operands);
    } else if (term instanceof Term.Repeat) {
      return series.of(List.of(term), operands);
    } else if (term instanceof Term.Overlap) {
      return Parallel.onOneDevice(operands);
    } else if (term instanceof Term.AcrossDevices) {
      return Parallel.acrossDevices(operands);
    } else if (term instanceof Term.Timeline timeline) {
      return on(timeline.device(), operands.get(0));
    }
    return operands.get(0);
  }

  private Cost leaf(Term.Leaf leaf) {
    Map<Signature, Cost> cache = leaf.inContext() ? inContext : isolated;
    Cost cost = cache.get(leaf.signature());
    if (cost == null) {
      cost = element(leaf.signature(), leaf.inContext());
      cache.put(leaf.signature(), cost);
    }
    return cost;
  }

  private Cost idle(Term.Idle idle) {
    List<Sensitivity> error = new ArrayList<>();
    for (Sensitivity each : idle.modelError()) {
      error.add(new Sensitivity(each.factor(), each.staticWatts(), 0, 0));
    }
    return element(Signature.of(idle.staticWatts(), idle.seconds(), 0).withModelError(error), true);
  }

  private Cost element(Signature signature, boolean unbiased) {
    double watts = signature.staticWatts();
    double seconds = signature.seconds();
    double peak = watts + (seconds > 0 ? signature.dynamicJoules() / seconds : 0);
    double deviation = Math.sqrt(signature.noiseVariance());
    double timeDeviation = watts > 0 ? deviation / watts : Math.sqrt(signature.timeVariance());
    List<Sensitivity> error = signature.modelError();
    return new Cost(
        seconds,
        watts * seconds,
        signature.dynamicJoules(),
        new Noise(0, 0, signature.timeVariance(), signature.dynamicVariance(), 0).drawing(watts),
        factors.shifts(error, Sensitivity::seconds),
        factors.shifts(error, signature::energyShiftJoules),
        unbiased ? Tolerance.NONE : Tolerance.of(deviation),
        unbiased ? Tolerance.NONE : Tolerance.of(timeDeviation),
        new Cost.Power(watts, watts, peak),
        List.of(new Hold(null, watts, factors.shifts(error, Sensitivity::staticWatts), peak)),
        signature.source());
  }

  /** The cost of running {@code body} on every replica of a device. */
  public Cost on(Device device, Cost body) {
    if (body.holds().size() > 1
        || (body.holds().size() == 1 && body.holds().get(0).device() != null)) {
      throw new BadInputException(
          "the work of device '"
              + device.name()
              + "' names or spans devices itself; give each device its own work");
    }
    long count = device.replicas();
    double watts = device.idleWatts();
    Noise noise = body.noise();
    if (count > 1) {
      Slowest latest = slowest.computeIfAbsent(count, Slowest::of);
      noise = noise.drawing(-watts).replicated(count, latest).drawing(count * watts);
    }
    double peak = body.power().peakWatts();
    return new Cost(
        body.seconds(),
        count * body.staticJoules(),
        count * body.dynamicJoules(),
        noise,
        body.timeShifts(),
        body.energyShifts().times((double) count),
        count == 1
            ? body.tolerance()
            : Tolerance.NONE.plus((double) count, body.tolerance().inCompany()),
        body.pathTolerance(),
        body.power().with(body.power(), count * peak),
        List.of(
            new Hold(device, watts, idleShifts.computeIfAbsent(device, this::idleShifts), peak)),
        body.source());
  }
}
