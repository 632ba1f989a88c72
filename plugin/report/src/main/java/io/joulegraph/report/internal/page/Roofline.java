package io.joulegraph.report.internal.page;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.execute.schedule.Stage;
import io.joulegraph.passes.internal.execute.stream.StreamProgram;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.timeline.WorkKinds;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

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
  static Roofline of(EstimateResult result) {
    IterationEstimate iteration = result.heaviest();
    Stage stage =
        Collections.max(
            iteration.stages(), Comparator.comparingDouble(each -> iteration.joules(each.index())));
    StreamProgram.WorkloadBuilder workload = new StreamProgram.WorkloadBuilder();
    iteration
        .programsOf(stage.index())
        .forEach(each -> workload.add(each.value().program(), each.count()));
    String device =
        (result.request().hasPlan()
                ? "one " + stage.gpu().id() + " of " + stage.device().name()
                : stage.gpu().id())
            + (result.iterations().size() == 1
                ? ""
                : iteration == result.first() ? ", in the prefill" : ", in one decode step");
    return new Roofline(
        device, stage.gpu(), stage.prices().model(), workload.build(), stage.prices()::alone);
  }

  void json(Json json) {
    Datasheet datasheet = GpuModel.of(gpu).datasheet();
    List<Workload.Launches> kernels =
        workload.launches().stream()
            .filter(each -> !ElementKinds.isCommunication(each.element()))
            .toList();
    List<Precision> precisions =
        kernels.stream()
            .flatMap(each -> ElementKinds.precision(each.element()).stream())
            .map(datasheet::nearestSupported)
            .distinct()
            .sorted()
            .toList();
    ToDoubleFunction<Precision> ceiling =
        each ->
            datasheet.flopsPerCycle(each) * datasheet.multiprocessors() * prices.clockMhz() * 1e6;
    json.put("device", device).put("clock_mhz", prices.clockMhz());
    json.put("bytes_per_s", datasheet.memoryBytesPerSecond());
    json.objects(
        "ceilings",
        precisions,
        each -> json.put("precision", each).put("flops_per_s", ceiling.applyAsDouble(each)));
    json.objects("kernels", kernels, each -> kernel(json, each.element(), each.count()));
  }

  private void kernel(Json json, Element element, long count) {
    Signature signature = signatures.apply(element);
    json.put("name", ElementText.format(element))
        .put("kind", WorkKinds.of(element))
        .put("count", count)
        .put("flops", prices.flops(element))
        .put("bytes", prices.dramBytes(element))
        .put("time_s", signature.seconds())
        .put("energy_j", signature.energyJoules());
  }
}
