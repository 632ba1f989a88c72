package io.joulegraph.report.internal.page;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.Target;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.passes.internal.overlap.PricedRoutine;
import io.joulegraph.passes.internal.routine.Routine;
import io.joulegraph.passes.internal.schedule.PlanEstimate;
import io.joulegraph.passes.internal.schedule.PlannedTask;
import io.joulegraph.passes.internal.schedule.Stage;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.timeline.Kinds;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * The distinct kernels of one GPU, each as it runs alone, and that GPU's ceilings at its clock.
 *
 * @param device under a plan, the stage that spends most
 */
record Roofline(
    String device,
    Gpu gpu,
    Prices prices,
    Workload workload,
    Function<Element, Signature> signatures) {
  static Roofline of(Analysis analysis) {
    return analysis.plan().map(planned -> of(planned.estimate())).orElseGet(() -> ofPass(analysis));
  }

  private static Roofline ofPass(Analysis analysis) {
    Target target = analysis.target();
    Workload workload = analysis.program().workload();
    Map<Element, Signature> measured = new HashMap<>();
    target
        .signatures()
        .ifPresent(
            library -> {
              List<Signature> launches =
                  library.price(target.gpu(), workload, target.point()).launches();
              for (int index = 0; index < launches.size(); index++) {
                measured.put(workload.launches().get(index).element(), launches.get(index));
              }
            });
    return new Roofline(
        target.gpu().id(),
        target.gpu(),
        analysis.prices(),
        workload,
        element -> measured.getOrDefault(element, analysis.prices().signature(element)));
  }

  private static Roofline of(PlanEstimate plan) {
    Stage stage = Collections.max(plan.stages(), Comparator.comparingDouble(plan::joules));
    Map<PricedRoutine, Long> runs = new IdentityHashMap<>();
    List<PricedRoutine> inOrder = new ArrayList<>();
    for (PlannedTask task : plan.tasks()) {
      if (task.stage() == stage.index() && runs.merge(task.work(), 1L, Long::sum) == 1) {
        inOrder.add(task.work());
      }
    }
    Routine.Mix mix = new Routine.Mix();
    inOrder.forEach(work -> mix.add(work.routine(), runs.getOrDefault(work, 0L)));
    return new Roofline(
        "one " + stage.gpu().id() + " of " + stage.device().name(),
        stage.gpu(),
        stage.prices().model(),
        mix.workload(),
        stage.prices()::alone);
  }

  void json(Json json) {
    Datasheet datasheet = GpuModel.of(gpu).datasheet();
    List<Workload.Launches> kernels =
        workload.launches().stream()
            .filter(each -> !ElementKinds.isCommunication(each.element()))
            .toList();
    json.put("device", device)
        .put("clock_mhz", prices.clockMhz())
        .put("bytes_per_s", datasheet.memoryBytesPerSecond())
        .objects(
            "ceilings",
            kernels.stream()
                .flatMap(each -> ElementKinds.precision(each.element()).stream())
                .map(datasheet::nearestSupported)
                .distinct()
                .sorted()
                .toList(),
            precision ->
                json.put("precision", UserText.spelling(precision))
                    .put(
                        "flops_per_s",
                        datasheet.flopsPerCycle(precision)
                            * datasheet.multiprocessors()
                            * prices.clockMhz()
                            * 1e6))
        .objects("kernels", kernels, each -> kernel(json, each.element(), each.count()));
  }

  private void kernel(Json json, Element element, long count) {
    Signature signature = signatures.apply(element);
    json.put("name", ElementText.format(element))
        .put("kind", Kinds.of(element))
        .put("count", count)
        .put("flops", prices.flops(element))
        .put("bytes", prices.dramBytes(element))
        .put("time_s", signature.seconds())
        .put("energy_j", signature.energyJoules());
  }
}
