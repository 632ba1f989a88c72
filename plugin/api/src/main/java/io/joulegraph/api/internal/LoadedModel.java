package io.joulegraph.api.internal;

import static java.util.Objects.requireNonNull;

import io.joulegraph.api.internal.decide.FusionStudy;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.onnx.internal.read.OnnxReader;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.RuntimeKind;
import io.joulegraph.passes.internal.estimate.GraphEstimate;
import io.joulegraph.passes.internal.lower.CustomOperators;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.transform.fusion.FusedPrograms;
import io.joulegraph.samediff.internal.Invocation;
import io.joulegraph.samediff.internal.SameDiffGraph;
import io.joulegraph.samediff.internal.file.SameDiffFile;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Supplier;

/** A model and the file that it came from. Errors from here on name that file. */
public record LoadedModel(Path file, Model model, Kind kind) {
  /** Where the model came from. One in memory has a description in place of a file. */
  public enum Kind {
    ONNX,
    SAMEDIFF,
    SAMEDIFF_IN_MEMORY
  }

  /** The kind of file is told by its content, whatever its name. */
  public static LoadedModel read(Path file) {
    try {
      Optional<SameDiffFile> saved = SameDiffFile.at(file);
      return saved.isPresent()
          ? new LoadedModel(file, saved.get().read().toModel(), Kind.SAMEDIFF)
          : new LoadedModel(file, OnnxReader.read(file), Kind.ONNX);
    } catch (GraphException e) {
      String message = requireNonNull(e.getMessage());
      boolean meantSameDiff = file.toString().endsWith(".fb");
      throw new BadInputException(
          meantSameDiff
              ? message.replaceFirst(
                  "not an? (binary )?ONNX model", "not a SameDiff graph or an ONNX model")
              : message,
          e);
    }
  }

  public static LoadedModel inMemory(SameDiffGraph graph) {
    return new LoadedModel(Path.of("SameDiff graph"), graph.toModel(), Kind.SAMEDIFF_IN_MEMORY);
  }

  boolean holdsBackwardPass() {
    return kind != Kind.ONNX
        && model.graph().nodes().stream().anyMatch(node -> Invocation.isGradient(node.operator()));
  }

  /** The estimate with one result for each of the user's own operators. */
  GraphEstimate reported(GraphEstimate estimate) {
    return kind == Kind.ONNX
        ? estimate
        : estimate.withNodes(WholeOperators.of(model.graph(), estimate.nodes()));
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
