package io.joulegraph.cli.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.Values;
import io.joulegraph.graph.internal.infer.Bindings;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.RuntimeKind;
import io.joulegraph.passes.internal.types.Dtype;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import picocli.CommandLine.Option;

/** The options that decide which kernels a model runs. */
final class ModelOptions {
  private static final Pattern BETWEEN_PAIRS = Pattern.compile("(?<==\\d{1,19}),");

  @Option(
      names = "--dim",
      paramLabel = "NAME=N",
      description = "Bind a dynamic dimension. Repeat for each.")
  List<String> dimensions = new ArrayList<>();

  @Option(
      names = "--shapes",
      paramLabel = "INPUT:AxB",
      split = ",",
      description = "Give whole input shapes, as in input:32x3x224x224.")
  List<String> shapes = new ArrayList<>();

  @Option(
      names = "--value",
      paramLabel = "NAME=V",
      description = "Give the value of a small input or a condition: 5, 0.5, true, or 2,3,4.")
  List<String> values = new ArrayList<>();

  @Option(
      names = "--trip-count",
      paramLabel = "NODE=N",
      description = "Say how often a Loop runs whose count depends on data.")
  List<String> tripCounts = new ArrayList<>();

  @Option(
      names = "--dtype",
      paramLabel = "TYPE",
      description =
          "Price as if converted to bf16, fp16, tf32, fp32 or fp8. Default: the model's own types.")
  String dtype = Dtype.OWN.label();

  @Option(
      names = "--runtime",
      paramLabel = "NAME",
      description = "graph (default): one kernel a node. eager: as PyTorch runs it.")
  String runtime = RuntimeKind.GRAPH.label();

  Pipeline pipeline() {
    Bindings bindings =
        new Bindings(
            pairs(
                "--dim batch=8",
                dimensions.stream().flatMap(BETWEEN_PAIRS::splitAsStream).toList(),
                '=',
                ModelOptions::count),
            pairs("--shapes input:32x3x224x224", shapes, ':', ModelOptions::shape),
            pairs("--value steps=20", values, '=', ModelOptions::values),
            pairs("--trip-count loop=12", tripCounts, '=', ModelOptions::count));
    return new Pipeline(bindings, Dtype.named(dtype), RuntimeKind.named(runtime));
  }

  /** Names may hold the separator themselves, so the last one counts. */
  private static <T> Map<String, T> pairs(
      String example, List<String> pairs, char separator, Function<String, Optional<T>> parse) {
    String option = example.substring(0, example.indexOf(' '));
    Map<String, T> parsed = new LinkedHashMap<>();
    for (String pair : pairs) {
      int split = pair.lastIndexOf(separator);
      T value =
          parse
              .apply(pair.substring(split + 1).strip())
              .filter(any -> split > 0)
              .orElseThrow(
                  () ->
                      new BadInputException(
                          "cannot read "
                              + option
                              + " "
                              + UserText.quote(pair)
                              + ". Write it as in "
                              + example
                              + "."));
      String name = pair.substring(0, split).strip();
      T earlier = parsed.put(name, value);
      if (earlier != null && !earlier.equals(value)) {
        throw new BadInputException(
            option + " gives " + UserText.quote(name) + " two different values. Keep one.");
      }
    }
    return parsed;
  }

  private static Optional<Long> count(String text) {
    return UserText.integer(text).stream().filter(count -> count >= 0).boxed().findFirst();
  }

  private static Optional<Shape> shape(String text) {
    List<Optional<Long>> sizes =
        Arrays.stream(text.split("[xX]", -1)).map(ModelOptions::count).toList();
    return sizes.contains(Optional.empty())
        ? Optional.empty()
        : Optional.of(Shape.of(sizes.stream().mapToLong(Optional::orElseThrow).toArray()));
  }

  private static Optional<Values> values(String text) {
    List<String> parts =
        List.of(
            text.toLowerCase(Locale.ROOT)
                .replace("true", "1")
                .replace("false", "0")
                .split(",", -1));
    long[] integers =
        parts.stream().flatMapToLong(part -> UserText.integer(part).stream()).toArray();
    double[] reals =
        parts.stream().flatMapToDouble(part -> UserText.number(part).stream()).toArray();
    return integers.length == parts.size()
        ? Optional.of(Values.ofIntegers(integers))
        : reals.length == parts.size() ? Optional.of(Values.ofReals(reals)) : Optional.empty();
  }
}
