package io.joulegraph.api;

import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.Arrays;
import java.util.List;

/**
 * A key of a plan, for tools that offer each as an option.
 *
 * @param key as {@link JouleGraph#plan(String, String)} takes it
 * @param placeholder stands for its value in help, such as {@code N}
 */
public record PlanOption(String key, String placeholder, String description) {
  public static List<PlanOption> all() {
    return Arrays.stream(PlanKey.values())
        .map(key -> new PlanOption(key.key(), key.placeholder(), key.description()))
        .toList();
  }
}
