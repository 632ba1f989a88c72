package io.joulegraph.passes.internal.search.kernels;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Element;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.estimate.Weighted;
import io.joulegraph.passes.internal.execute.price.PricedProgram;
import io.joulegraph.passes.internal.execute.price.TimedKernel;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.execute.schedule.Stage;
import io.joulegraph.passes.internal.execute.stream.Instruction;
import io.joulegraph.passes.internal.ir.Step;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A distinct element and its part in the variance of a run.
 *
 * @param steps those that launch it, in order; none for a collective or the optimizer
 * @param energyJoules of all its launches, as is {@code seconds}
 * @param varianceJoules2 its covariance with the whole run. Elements err together, so their own
 *     variances do not add up to that of the run, but these do.
 */
public record KernelVariance(
    Element element,
    List<Step> steps,
    long launches,
    double energyJoules,
    double seconds,
    double varianceJoules2,
    Source source) {

  /**
   * The elements on every GPU of the first stage's type, the largest part first. Where kernels
   * overlap, each is taken as it runs alone, since it will be measured so.
   */
  static List<KernelVariance> rank(EstimateResult result) {
    Map<Element, Sum> sums = new LinkedHashMap<>();
    for (Weighted<IterationEstimate> execution : result.iterations()) {
      IterationEstimate iteration = execution.value();
      for (Stage stage : iteration.stages()) {
        if (!stage.gpu().id().equals(result.gpu().id())) {
          continue;
        }
        for (Weighted<PricedProgram> program : iteration.programsOf(stage.index())) {
          long runs =
              Math.multiplyExact(program.count() * stage.device().replicas(), execution.count());
          for (TimedKernel kernel : program.value().kernels()) {
            Instruction.Run run = kernel.run();
            Sum sum = sums.computeIfAbsent(run.element(), element -> new Sum());
            Signature signature =
                iteration.isKernelSequence()
                    ? kernel.signature()
                    : stage.prices().alone(run.element());
            sum.add(signature, Math.multiplyExact(run.count(), runs));
            if (run.step() >= 0) {
              sum.steps.add(iteration.step(run.step()).step());
            }
          }
        }
      }
    }
    Map<String, Double> whole = result.totals().modelErrorJoules();
    List<KernelVariance> shares = new ArrayList<>();
    sums.forEach((element, sum) -> shares.add(sum.share(element, whole)));
    shares.sort(Comparator.comparingDouble(KernelVariance::varianceJoules2).reversed());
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

    KernelVariance share(Element element, Map<String, Double> whole) {
      double covariance = noise;
      for (Map.Entry<String, Double> shift : shifts.entrySet()) {
        covariance += shift.getValue() * whole.getOrDefault(shift.getKey(), 0.0);
      }
      return new KernelVariance(element, steps, launches, joules, seconds, covariance, source);
    }
  }
}
