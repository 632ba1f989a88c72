package io.joulegraph.passes.internal.execute.context;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.internal.text.DocumentNode;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.analysis.MainGraphDependencies;
import io.joulegraph.passes.internal.analysis.Precedence;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.zip.CRC32;

/**
 * The order in whose loop a model's signatures are taken to hold. It is the model's own, unless the
 * model was reordered and records the one that it came with. Without that record every order would
 * be its own reference, and all would cost the same.
 */
public final class ReferenceOrder {

  private static final String PREFIX = "joulegraph.order_";

  private static final String VERSION = PREFIX + "format_version";
  private static final String PLACES = PREFIX + "reference";
  private static final String CHECKSUM = PREFIX + "checksum";
  private static final int FORMAT_VERSION = 1;

  private ReferenceOrder() {}

  /** A stable sort of the model's operations by this puts them in the reference order. */
  public static Comparator<Operation> of(Model model) {
    Optional<int[]> recorded = recorded(model);
    if (recorded.isEmpty()) {
      return Comparator.comparingInt(node -> 0);
    }
    int[] ranks = Precedence.inverse(recorded.get());
    Map<Integer, Integer> places = MainGraphDependencies.placesById(model.graph());
    return Comparator.comparingInt(node -> ranks[requireNonNull(places.get(node.origin()))]);
  }

  /** The model with the nodes from those places, and with the record. Nodes keep their ids. */
  public static Model reordered(Model model, List<Integer> places) {
    Graph old = model.graph();
    List<Node> ordered = places.stream().map(old.nodes()::get).toList();
    Graph graph =
        new Graph(old.inputs(), old.outputs(), ordered, old.initializers(), old.declared());
    int[] moved = Precedence.inverse(places.stream().mapToInt(Integer::intValue).toArray());
    String reference =
        Arrays.stream(
                recorded(model).orElseGet(() -> MainGraphDependencies.dataflow(old).lowestFirst()))
            .mapToObj(place -> Integer.toString(moved[place]))
            .collect(Collectors.joining(" "));
    Map<String, String> metadata = new LinkedHashMap<>(model.metadata());
    metadata.put(VERSION, Integer.toString(FORMAT_VERSION));
    metadata.put(PLACES, reference);
    metadata.put(CHECKSUM, checksum(graph));
    return new Model(graph, model.functions(), model.opsets(), metadata, model.devices());
  }

  /** Empty too where the nodes have changed since, as by fusion. */
  private static Optional<int[]> recorded(Model model) {
    Map<String, String> metadata = model.metadata();
    long version = UserText.integer(metadata.getOrDefault(VERSION, "1")).orElse(0);
    if (version > FORMAT_VERSION) {
      throw new GraphException(VERSION + ": " + DocumentNode.newerFormat(version, FORMAT_VERSION));
    }
    if (!metadata.containsKey(CHECKSUM)
        || !checksum(model.graph()).equals(metadata.get(CHECKSUM))) {
      return Optional.empty();
    }
    long[] places =
        Arrays.stream(metadata.getOrDefault(PLACES, "").split(" ", -1))
            .mapToLong(word -> UserText.integer(word).orElse(-1))
            .toArray();
    if (!Arrays.equals(
        Arrays.stream(places).sorted().toArray(),
        LongStream.range(0, model.graph().nodes().size()).toArray())) {
      throw new GraphException(
          PLACES
              + " does not list each node once. Run 'joulegraph reorder' on the original model.");
    }
    return Optional.of(Arrays.stream(places).mapToInt(Math::toIntExact).toArray());
  }

  private static String checksum(Graph graph) {
    CRC32 sum = new CRC32();
    for (Node node : graph.nodes()) {
      sum.update((node.operator() + node.outputs()).getBytes(StandardCharsets.UTF_8));
    }
    return Long.toHexString(sum.getValue());
  }
}
