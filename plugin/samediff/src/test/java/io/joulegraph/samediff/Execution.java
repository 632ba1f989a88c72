package io.joulegraph.samediff;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.infer.ShapeInference;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import io.joulegraph.samediff.internal.SameDiffGraph;
import io.joulegraph.samediff.internal.file.SameDiffFile;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.nd4j.autodiff.samediff.SameDiff;
import org.nd4j.linalg.api.ndarray.INDArray;

/** Compares what we infer with what the real library computes. */
final class Execution {
  private Execution() {}

  static Path save(SameDiff sd, Path folder) {
    Path file = folder.resolve("graph.fb");
    sd.save(file.toFile(), false);
    return file;
  }

  /**
   * Executes every operator, and checks each result's shape and width, both live and from the saved
   * file.
   */
  static void assertShapes(SameDiff sd, Map<String, INDArray> feeds, Path folder) {
    List<String> written =
        sd.getOps().values().stream().flatMap(op -> op.getOutputsOfOp().stream()).toList();
    SameDiffGraph live = LiveGraph.read(sd);
    Path file = save(sd, folder);
    Map<String, String> executed = new TreeMap<>();
    Map<String, INDArray> arrays = sd.output(feeds, written);
    written.forEach(
        name ->
            executed.put(
                name,
                Shape.of(arrays.get(name).shape())
                    + " of "
                    + 8 * arrays.get(name).dataType().width()));

    assertThat(inferred(live, written)).as("live").isEqualTo(executed);
    assertThat(inferred(SameDiffFile.at(file).orElseThrow().read(), written))
        .as("saved")
        .isEqualTo(executed);
    Estimate saved = JouleGraph.load(file).on("h100").estimate();
    assertThat(saved.unpriced()).extracting(Estimate.Unpriced::reason).isEmpty();
    assertThat(saved.nodes())
        .extracting(node -> node.name() + " " + node.operator())
        .containsExactlyInAnyOrderElementsOf(
            sd.getOps().values().stream()
                .map(op -> op.getName() + " " + op.getOp().opName())
                .toList());
  }

  private static Map<String, String> inferred(SameDiffGraph graph, List<String> names) {
    Map<String, String> found = new TreeMap<>();
    for (Operation operation :
        ShapeInference.run(graph.toModel(), Bindings.NONE, OperatorRegistry.standard())
            .operations()) {
      for (Tensor tensor : operation.outputs()) {
        if (names.contains(tensor.name())) {
          found.put(
              tensor.name(),
              tensor.shape() == null
                  ? operation.unknownBecause()
                  : tensor.shape() + " of " + tensor.type().bits());
        }
      }
    }
    return found;
  }
}
