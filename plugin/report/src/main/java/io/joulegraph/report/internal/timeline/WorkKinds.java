package io.joulegraph.report.internal.timeline;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.passes.internal.execute.partition.TaskKind;
import io.joulegraph.passes.internal.lower.Lowering;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** The few kinds of work that pictures tell apart by colour. */
public final class WorkKinds {
  private static final int MOST_FAMILIES = 6;
  private static final Pattern FROM_FIRST_DIGIT = Pattern.compile("[\\W_]?\\d.*", Pattern.DOTALL);

  private WorkKinds() {}

  public static String of(Element element) {
    return ElementKinds.match(
        element,
        product -> "matrix product",
        convolution -> "convolution",
        attention -> "attention",
        streaming -> "streaming",
        reduction -> "row reduction",
        collective -> "communication",
        transfer -> "communication");
  }

  /** That of its kernel with the most arithmetic, or else of its first. */
  public static String of(Lowering lowering) {
    return lowering.launches().stream()
        .map(Workload.Launches::element)
        .max(Comparator.comparingLong(Element::macs))
        .map(WorkKinds::of)
        .orElse("streaming");
  }

  static String of(TaskKind kind) {
    return switch (kind) {
      case FORWARD, BACKWARD, WEIGHT_GRADIENTS, OPTIMIZER ->
          UserText.spelling(kind).replace('_', ' ');
      case SEND, RECEIVE, GRADIENT_SYNC, TIED_SYNC, WEIGHT_GATHER -> "communication";
    };
  }

  /** Computing tasks such as f1, f2 and b1 fall into families, unless those would be many. */
  static Function<Task, String> ofTasks(List<Task> tasks) {
    Predicate<Task> computes = task -> task.stream().equals(Task.DEFAULT_STREAM);
    Function<Task, String> family = task -> FROM_FIRST_DIGIT.matcher(task.name()).replaceFirst("*");
    boolean few = tasks.stream().filter(computes).map(family).distinct().count() <= MOST_FAMILIES;
    return task ->
        !computes.test(task) ? "other streams" : few ? family.apply(task) : Task.DEFAULT_STREAM;
  }
}
