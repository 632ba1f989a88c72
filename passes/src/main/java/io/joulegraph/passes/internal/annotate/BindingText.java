package io.joulegraph.passes.internal.annotate;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.bind.Bindings;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Bindings as users type them and as annotated models store them: one {@code NAME=VALUE} each. */
public record BindingText(
    List<String> dimensions, List<String> shapes, List<String> values, List<String> tripCounts) {
  private static final Pattern BETWEEN_PAIRS = Pattern.compile("(?<==\\d{1,19}),");

  public static BindingText of(Bindings bindings) {
    return new BindingText(
        spell(bindings.dimensions(), '=', Object::toString),
        spell(bindings.shapes(), ':', BindingText::spellShape),
        spell(bindings.values(), '=', BindingText::spell),
        spell(bindings.tripCounts(), '=', Object::toString));
  }

  /** These bindings, and those of {@code defaults} whose names they do not give. */
  public Bindings over(Bindings defaults) {
    List<String> each = dimensions.stream().flatMap(BETWEEN_PAIRS::splitAsStream).toList();
    return new Bindings(
        pairs("--dim batch=8", each, '=', BindingText::count, defaults.dimensions()),
        pairs("--shapes input:32x3x224x224", shapes, ':', BindingText::shape, defaults.shapes()),
        pairs("--value steps=20", values, '=', BindingText::values, defaults.values()),
        pairs("--trip-count loop=12", tripCounts, '=', BindingText::count, defaults.tripCounts()));
  }

  private static <T> List<String> spell(
      Map<String, T> pairs, char separator, Function<T, String> text) {
    return new TreeMap<>(pairs)
        .entrySet().stream()
            .map(pair -> pair.getKey() + separator + text.apply(pair.getValue()))
            .toList();
  }

  private static String spellShape(Shape shape) {
    return Arrays.stream(shape.sizes()).mapToObj(Long::toString).collect(Collectors.joining("x"));
  }

  private static String spell(TensorData values) {
    StringJoiner text = new StringJoiner(",");
    for (int i = 0; i < values.count(); i++) {
      boolean whole = values.real(i) == (double) values.integer(i);
      text.add(whole ? Long.toString(values.integer(i)) : Double.toString(values.real(i)));
    }
    return text.toString();
  }

  /** Names may hold the separator themselves, so the last one counts. */
  private static <T> Map<String, T> pairs(
      String example,
      List<String> pairs,
      char separator,
      Function<String, Optional<T>> parse,
      Map<String, T> defaults) {
    String option = example.substring(0, example.indexOf(' '));
    Map<String, T> parsed = new LinkedHashMap<>();
    for (String pair : pairs) {
      int split = pair.lastIndexOf(separator);
      T value = parse.apply(pair.substring(split + 1).strip()).orElse(null);
      if (value == null || split <= 0) {
        throw new BadInputException(
            "cannot read %s %s. Write it as in %s."
                .formatted(option, UserText.quote(pair), example));
      }
      String name = pair.substring(0, split).strip();
      T earlier = parsed.put(name, value);
      if (earlier != null && !earlier.equals(value)) {
        throw new BadInputException(
            option + " gives " + UserText.quote(name) + " two different values. Keep one.");
      }
    }
    defaults.forEach(parsed::putIfAbsent);
    return parsed;
  }

  private static Optional<Long> count(String text) {
    return UserText.integer(text).stream().filter(count -> count >= 0).boxed().findFirst();
  }

  private static Optional<Shape> shape(String text) {
    List<Optional<Long>> sizes =
        text.isEmpty()
            ? List.of()
            : Arrays.stream(text.split("[xX]", -1)).map(BindingText::count).toList();
    return sizes.contains(Optional.empty())
        ? Optional.empty()
        : Optional.of(Shape.of(sizes.stream().mapToLong(Optional::orElseThrow).toArray()));
  }

  private static Optional<TensorData> values(String text) {
    String numbers = text.toLowerCase(Locale.ROOT).replace("true", "1").replace("false", "0");
    List<String> parts = List.of(numbers.split(",", -1));
    long[] integers =
        parts.stream().flatMapToLong(part -> UserText.integer(part).stream()).toArray();
    double[] reals =
        parts.stream().flatMapToDouble(part -> UserText.number(part).stream()).toArray();
    return integers.length == parts.size()
        ? Optional.of(TensorData.ofIntegers(integers))
        : reals.length == parts.size() ? Optional.of(TensorData.ofReals(reals)) : Optional.empty();
  }
}
