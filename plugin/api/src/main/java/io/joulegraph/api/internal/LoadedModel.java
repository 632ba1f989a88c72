package io.joulegraph.api.internal;

import static java.util.Objects.requireNonNull;

import io.joulegraph.api.internal.decide.FusionStudy;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.frontend.Frontends;
import io.joulegraph.graph.internal.frontend.ModelSource;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.RuntimeKind;
import io.joulegraph.passes.internal.estimate.GraphEstimate;
import io.joulegraph.passes.internal.lower.CustomOperators;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.transform.fusion.FusedPrograms;
import java.nio.file.Path;
import java.util.function.Supplier;

/**
 * A model and the file that it came from. Errors from here on name that file.
 *
 * @param file a description where the model is in memory
 * @param model the source's model, or a changed one such as another order of its nodes
 */
public record LoadedModel(Path file, Model model, ModelSource source) {
  /** The kind of file is told by its content, whatever its name. */
  public static LoadedModel read(Path file) {
    ModelSource source = asBadInput(() -> Frontends.read(file));
    return new LoadedModel(file, source.model(), source);
  }

  public static LoadedModel inMemory(ModelSource source) {
    return new LoadedModel(Path.of(source.name()), source.model(), source);
  }

  /** Calls a front end, whose messages already name the file. */
  public static <T> T asBadInput(Supplier<T> call) {
    try {
      return call.get();
    } catch (GraphException e) {
      throw new BadInputException(requireNonNull(e.getMessage()), e);
    }
  }

  /** The estimate with one result for each of the user's own operators. */
  GraphEstimate reported(GraphEstimate estimate) {
    return model.hasForeignOperators()
        ? estimate.withNodes(WholeOperators.of(model.graph(), estimate.nodes()))
        : estimate;
  }

  public LoweredProgram lower(Pipeline pipeline) {
    if (pipeline.runtime() == RuntimeKind.FUSED) {
      throw new BadInputException(
          file
              + ": a measurement cannot be of the fused runtime, whose kernels are our own choice. Use graph or eager.");
    }
    return naming(() -> pipeline.lower(model, CustomOperators.installed()));
  }

  /** The same for any runtime: the fused one chooses its kernels for the GPU. */
  public LoweredProgram lower(Pipeline pipeline, Target target) {
    if (pipeline.runtime() != RuntimeKind.FUSED) {
      return lower(pipeline);
    }
    return naming(
        () -> {
          LoweredProgram unfused = pipeline.lower(model, CustomOperators.installed());
          Prices prices = target.gpu().price(unfused.workload(), target.point());
          return FusedPrograms.of(
              unfused, FusionStudy.choose(unfused, pipeline, prices, 0).chosen());
        });
  }

  /** What runs before any fusion is chosen. */
  public LoweredProgram unfused(Pipeline pipeline) {
    return naming(() -> pipeline.lower(model, CustomOperators.installed()));
  }

  /** Runs work on this model, and turns a fault of the model into an error for users. */
  public <T> T naming(Supplier<T> work) {
    try {
      return work.get();
    } catch (GraphException e) {
      throw new BadInputException(file + ": " + e.getMessage(), e);
    } catch (ArithmeticException e) {
      throw new BadInputException(
          file + ": its sizes are too large to count in 64 bits. Use smaller dimensions.", e);
    }
  }
}
