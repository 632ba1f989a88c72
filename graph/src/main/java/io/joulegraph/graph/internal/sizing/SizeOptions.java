package io.joulegraph.graph.internal.sizing;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * The options that complete an unpriced node.
 *
 * @param advice the end of the node's reason
 * @param keepingAll the same options, but with a mask filled where that saves giving a count
 */
public record SizeOptions(String advice, List<String> options, List<String> keepingAll) {
  public static SizeOptions of(String advice, List<String> options) {
    return new SizeOptions(advice, options, options);
  }

  /** One sentence with the options of them all; empty unless several nodes need some. */
  public static Optional<String> summary(List<SizeOptions> needs) {
    if (needs.size() < 2) {
      return Optional.empty();
    }
    String counts = joined(needs, SizeOptions::options);
    String filled = joined(needs, SizeOptions::keepingAll);
    return Optional.of(
        "No size is assumed for %s nodes that depend on data. Size them all with %s%s."
            .formatted(
                needs.size(),
                counts,
                filled.equals(counts)
                    ? ""
                    : "; or, to keep every value of each mask, with " + filled));
  }

  private static String joined(
      List<SizeOptions> needs, Function<SizeOptions, List<String>> options) {
    return needs.stream()
        .map(options)
        .flatMap(List::stream)
        .distinct()
        .collect(Collectors.joining(" "));
  }
}
