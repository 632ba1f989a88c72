package io.joulegraph.api;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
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
          "(?<!\\w)'[^']*'|(?<![^\\s(])--([a-z][a-z-]+)(?: ('[^']*[=:][^']*'|[^\\s']*[=0-9][^\\s']*?|cold|steady|fused)(?=[.,;:)]?(?:\\s|$)))?");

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
          Map.entry("clock", "OperatingPoint.withClockMhz"),
          Map.entry("power-limit", "OperatingPoint.withPowerLimitWatts"),
          Map.entry("meter-error", "calibrate"));

  private JavaNames() {}

  static <T> T call(Supplier<T> work) {
    try {
      return work.get();
    } catch (BadInputException e) {
      throw renamed(e);
    }
  }

  static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw renamed(new BadInputException(otherwise));
    }
  }

  private static BadInputException renamed(BadInputException error) {
    String flags = error.commandLineMessage();
    String text =
        flags
            .replace("--prompt-tokens and --output-tokens", "the two lengths of --prompt-tokens")
            .replace("'joulegraph gpus'", "Gpu.all()");
    String methods =
        FLAG.matcher(text).replaceAll(found -> Matcher.quoteReplacement(method(found)));
    boolean keeps = methods.equals(flags) || !flags.equals(error.getMessage());
    return keeps ? error : new BadInputException(methods, flags, error);
  }

  static void run(Runnable work) {
    call(
        () -> {
          work.run();
          return true;
        });
  }

  private static String method(MatchResult found) {
    String flag = found.group(1);
    String argument = found.group(2) == null ? null : found.group(2).replace("'", "");
    if (flag == null) {
      return found.group();
    }
    String key = flag.replace('-', '_');
    if (PlanKey.keys().contains(key)) {
      return "plan(\"" + key + "\", " + arguments(argument) + ")";
    }
    String camelCase =
        Pattern.compile("-(.)")
            .matcher(flag)
            .replaceAll(part -> part.group(1).toUpperCase(Locale.ROOT));
    String name = METHODS.getOrDefault(flag, camelCase);
    if (name.equals("requests")) {
      String lengths = flag.startsWith("prompt") ? argument + ", ..." : "..., " + argument;
      return "requests(" + (argument == null ? "..." : lengths) + ")";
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
      String values = text.substring(split + 1).replaceAll("(?<=\\d)x|,", ", ");
      return "\"" + text.substring(0, split) + "\", " + values;
    }
    return text.matches("[0-9,]+") ? text.replace(",", ", ") : "\"" + text + "\"";
  }
}
