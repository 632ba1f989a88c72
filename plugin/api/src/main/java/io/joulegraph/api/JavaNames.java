package io.joulegraph.api;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Errors are written with the command line's flags. At the edge of the API this names the Java
 * method in each flag's place, and keeps the original for the command line.
 */
final class JavaNames {
  /** A flag outside quotes, with its argument where that can be told from the next word. */
  private static final Pattern FLAG =
      Pattern.compile(
          "(?<!\\w)'[^']*'|(?<![^\\s(])--([a-z][a-z-]+)(?: ([^\\s']*[=0-9][^\\s']*?|cold|steady|fused)(?=[.,;:)]?(?:\\s|$)))?");

  private static final Map<String, String> METHODS =
      Map.ofEntries(
          Map.entry("gpu", "on"),
          Map.entry("shapes", "shape"),
          Map.entry("prompt-tokens", "requests"),
          Map.entry("output-tokens", "requests"),
          Map.entry("gpus", "place"),
          Map.entry("global-batch-size", "place"),
          Map.entry("batch-dim", "batchDimension"),
          Map.entry("top", "kernels"),
          Map.entry("trace", "Format.TRACE"),
          Map.entry("output", "write"),
          Map.entry("max-opset", "write"),
          Map.entry("clock", "OperatingPoint.withClockMhz"),
          Map.entry("power-limit", "OperatingPoint.withPowerLimitWatts"),
          Map.entry("meter-error", "calibrate"),
          Map.entry("runs", "report"),
          Map.entry("samples", "samples"));

  private JavaNames() {}

  static <T> T call(Supplier<T> work) {
    try {
      return work.get();
    } catch (BadInputException e) {
      String flags = e.commandLineMessage();
      String methods =
          FLAG.matcher(
                  flags
                      .replace(
                          "--prompt-tokens and --output-tokens",
                          "the two lengths of --prompt-tokens")
                      .replace("'joulegraph gpus'", "Gpu.all()"))
              .replaceAll(
                  found ->
                      Matcher.quoteReplacement(
                          found.group(1) == null
                              ? found.group()
                              : method(found.group(1), found.group(2))));
      throw methods.equals(flags) || !flags.equals(e.getMessage())
          ? e
          : new BadInputException(methods, flags, e);
    }
  }

  static void run(Runnable work) {
    call(
        () -> {
          work.run();
          return true;
        });
  }

  private static String method(String flag, @Nullable String argument) {
    String key = flag.replace('-', '_');
    if (PlanKey.keys().contains(key)) {
      return "plan(\"" + key + "\", " + arguments(argument) + ")";
    }
    String name =
        METHODS.getOrDefault(
            flag,
            Pattern.compile("-(.)")
                .matcher(flag)
                .replaceAll(part -> part.group(1).toUpperCase(Locale.ROOT)));
    if (name.equals("requests")) {
      return argument == null
          ? "requests(...)"
          : flag.startsWith("prompt")
              ? "requests(" + argument + ", ...)"
              : "requests(..., " + argument + ")";
    }
    return name.startsWith("Format") ? name : name + "(" + arguments(argument) + ")";
  }

  /** {@code batch=8} becomes {@code "batch", 8}. */
  private static String arguments(@Nullable String text) {
    if (text == null) {
      return "...";
    }
    int split = Math.max(text.lastIndexOf('='), text.lastIndexOf(':'));
    if (split > 0) {
      return "\""
          + text.substring(0, split)
          + "\", "
          + text.substring(split + 1).replaceAll("(?<=\\d)x|,", ", ");
    }
    return text.matches("[0-9,]+") ? text.replace(",", ", ") : "\"" + text + "\"";
  }
}
