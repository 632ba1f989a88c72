package io.joulegraph.passes.internal.estimate;

import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** Something that runs {@code count} times. */
public record Weighted<T>(T value, long count) {
  public <R> Weighted<R> map(Function<T, R> change) {
    return new Weighted<>(change.apply(value), count);
  }

  public static <T, R> List<Weighted<R>> map(List<Weighted<T>> all, Function<T, R> change) {
    return all.stream().map(each -> each.map(change)).toList();
  }

  public static <T> double sum(List<Weighted<T>> all, ToDoubleFunction<T> figure) {
    return all.stream().mapToDouble(each -> each.count * figure.applyAsDouble(each.value)).sum();
  }

  static boolean isSingleRun(List<? extends Weighted<?>> all) {
    return all.size() == 1 && all.get(0).count() == 1;
  }
}
