package io.joulegraph.passes.internal.kernels;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.overlap.PricedRoutine;
import io.joulegraph.passes.internal.routine.Instruction;
import io.joulegraph.passes.internal.schedule.PlanEstimate;
import io.joulegraph.passes.internal.schedule.PlannedTask;
import io.joulegraph.passes.internal.schedule.Stage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A distinct element and its part in the variance of a pass.
 *
 * @param steps those that launch it, in order; none for a collective or the optimizer
 * @param energyJoules of all its launches, as is {@code seconds}
 * @param varianceJoules2 its covariance with the whole pass. Elements err together, so their own
 *     variances do not add up to that of the pass, but these do.
 */
public record KernelShare(
    Element element,
    List<Step> steps,
    long launches,
    double energyJoules,
    double seconds,
    double varianceJoules2,
    Source source) {

  /**
   * The largest part first.
   *
   * @param signatures one for each launch of {@link LoweredProgram#inOrder}
   */
  public static List<KernelShare> rank(
      LoweredProgram program, List<Signature> signatures, Signature hostWait) {
    Map<Element, Sum> sums = new LinkedHashMap<>();
    Sum pass = new Sum();
    pass.add(hostWait, 1);
    int next = 0;
    for (LoweredStep step : program.steps()) {
      if (step.executions() > 0) {
        for (Workload.Launches launches : step.lowering().launches()) {
          Signature signature = signatures.get(next++);
          long count = Math.multiplyExact(launches.count(), step.executions());
          Sum sum = sums.computeIfAbsent(launches.element(), element -> new Sum());
          sum.add(signature, count);
          sum.steps.add(step.step());
          pass.add(signature, count);
        }
      }
    }
    return ranked(sums, pass.shifts);
  }

  /** Over every GPU of the first stage's type, each element as it runs with nothing beside it. */
  public static List<KernelShare> rank(PlanEstimate plan) {
    Map<PricedRoutine, Long> times = new IdentityHashMap<>();
    plan.tasks().forEach(task -> times.merge(task.work(), 1L, Long::sum));
    Map<Element, Sum> sums = new LinkedHashMap<>();
    for (PlannedTask task : plan.tasks()) {
      Stage stage = plan.stages().get(task.stage());
      Long repeats = times.remove(task.work());
      if (repeats != null && stage.gpu().id().equals(plan.stages().get(0).gpu().id())) {
        for (Instruction.Run run : task.work().routine().runs()) {
          Sum sum = sums.computeIfAbsent(run.element(), element -> new Sum());
          sum.add(
              stage.prices().alone(run.element()),
              Math.multiplyExact(run.count(), repeats * stage.device().replicas()));
          if (run.step() >= 0) {
            sum.steps.add(plan.step(run.step()));
          }
        }
      }
    }
    return ranked(sums, plan.totals().modelErrorJoules());
  }

  private static List<KernelShare> ranked(Map<Element, Sum> sums, Map<String, Double> whole) {
    List<KernelShare> shares = new ArrayList<>();
    sums.forEach(
        (element, sum) ->
            shares.add(
                new KernelShare(
                    element,
                    sum.steps,
                    sum.launches,
                    sum.joules,
                    sum.seconds,
                    sum.covariance(whole),
                    sum.source)));
    shares.sort(Comparator.comparingDouble(KernelShare::varianceJoules2).reversed());
    return shares;
  }

  private static final class Sum {
    private final List<Step> steps = new ArrayList<>();
    private final Map<String, Double> shifts = new LinkedHashMap<>();
    private long launches;
    private double joules;
    private double seconds;
    private double noise;
    private Source source = Source.MEASURED;

    void add(Signature signature, long count) {
      launches = Math.addExact(launches, count);
      joules += count * signature.energyJoules();
      seconds += count * signature.seconds();
      noise += count * signature.noiseVariance();
      source = signature.source().compareTo(source) > 0 ? signature.source() : source;
      for (Sensitivity error : signature.modelError()) {
        shifts.merge(error.factor(), count * signature.energyShiftJoules(error), Double::sum);
      }
    }

    double covariance(Map<String, Double> whole) {
      double covariance = noise;
      for (Map.Entry<String, Double> shift : shifts.entrySet()) {
        covariance += shift.getValue() * whole.getOrDefault(shift.getKey(), 0.0);
      }
      return covariance;
    }
  }
}
