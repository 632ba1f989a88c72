package io.joulegraph.passes.internal.engine;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.measurement.internal.Measurements.ModelSpec;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.estimate.EnergyShare;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.pipeline.CompileOptions;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Lowers the models that measurement rows name, reading each file once. */
public final class MeasuredModels {
  private final Map<Path, LoadedModel> models = new HashMap<>();

  /** The launches of the model, or of its scope, in the order that they run. */
  public Workload inOrder(ModelSpec subject) {
    return lower(subject, LoweredProgram::inOrder);
  }

  /** The same with equal elements counted together, which is quicker to price. */
  public Workload counted(ModelSpec subject) {
    return lower(subject, LoweredProgram::workload);
  }

  private Workload lower(ModelSpec subject, Function<LoweredProgram, Workload> launches) {
    LoadedModel model = models.computeIfAbsent(subject.file(), LoadedModel::read);
    RuntimeProfile runtime = RuntimeProfile.named(subject.runtime());
    if (runtime.fuses()) {
      throw new BadInputException(
          "%s: a measurement cannot be of the %s runtime, whose kernels are our own choice. Use graph or eager."
              .formatted(subject.file(), runtime.name()));
    }
    Bindings bindings = new Bindings(subject.dimensions(), Map.of(), Map.of(), Map.of());
    Dtype dtype = subject.dtype().map(UserText::spelling).map(Dtype::named).orElse(Dtype.OWN);
    CompileOptions options = CompileOptions.DEFAULT.with(runtime).with(bindings).with(dtype);
    LoweredProgram whole = new Engine().lower(EstimateRequest.of(model).with(options)).program();
    List<LoweredStep> steps = subject.scope().isEmpty() ? whole.steps() : inScope(whole, subject);
    for (LoweredStep step : steps) {
      if (step.lowering() instanceof Lowering.Unknown unknown) {
        throw new BadInputException(
            "%s: the node %s is unpriced (%s), so its energy would be blamed on the others. Measure a scope without it."
                .formatted(
                    subject.file(), UserText.quote(step.step().node().name()), unknown.because()));
      }
    }
    var measured = new LoweredProgram(whole.program(), steps, whole.dispatchedByHost(), List.of());
    return model.withFileInErrors(() -> launches.apply(measured));
  }

  private static List<LoweredStep> inScope(LoweredProgram program, ModelSpec subject) {
    List<String> scope =
        Stream.of(subject.scope().split("/", -1)).filter(part -> !part.isEmpty()).toList();
    List<LoweredStep> running =
        program.steps().stream()
            .filter(step -> !(step.lowering() instanceof Lowering.Free) && step.executions() > 0)
            .toList();
    List<Operation> nodes = running.stream().map(step -> step.step().node()).toList();
    IntPredicate inScope = i -> Collections.indexOfSubList(nodes.get(i).scope(), scope) >= 0;
    int[] inside = IntStream.range(0, nodes.size()).filter(inScope).toArray();
    String quoted = UserText.quote(subject.scope());
    if (inside.length == 0) {
      List<String> layers =
          nodes.stream()
              .map(EnergyShare::layer)
              .filter(name -> !name.isEmpty())
              .distinct()
              .toList();
      String advice = NearestNames.advice(subject.scope(), layers);
      throw new BadInputException(
          "%s runs no kernel in the scope %s. %s".formatted(subject.file(), quoted, advice));
    }
    int first = inside[0];
    if (inside[inside.length - 1] - first + 1 != inside.length) {
      String stretch = UserText.quote(String.join("/", nodes.get(first).scope()));
      throw new BadInputException(
          "in %s other kernels run between those of the scope %s. Name one stretch, such as %s, or export the block as a model of its own."
              .formatted(subject.file(), quoted, stretch));
    }
    return running.subList(first, first + inside.length);
  }
}
