package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.calculus.Sensitivity;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;

/** Numbers the model-error factors that one evaluation meets. */
public final class Factors {
  private final Map<String, Integer> numbers = new HashMap<>();
  private final List<String> names = new ArrayList<>();
  private final Shifts.Sum sum = new Shifts.Sum();

  public int count() {
    return names.size();
  }

  public Shifts shifts(List<Sensitivity> errors, ToDoubleFunction<Sensitivity> component) {
    for (Sensitivity error : errors) {
      double value = component.applyAsDouble(error);
      if (value != 0) {
        sum.add(numbers.computeIfAbsent(error.factor(), this::register), value);
      }
    }
    return sum.drain();
  }

  SortedMap<String, Double> byName(Shifts shifts) {
    SortedMap<String, Double> named = new TreeMap<>();
    for (int i = 0; i < shifts.factors.length; i++) {
      named.put(names.get(shifts.factors[i]), shifts.values[i]);
    }
    return Collections.unmodifiableSortedMap(named);
  }

  private int register(String name) {
    names.add(name);
    return names.size() - 1;
  }
}
