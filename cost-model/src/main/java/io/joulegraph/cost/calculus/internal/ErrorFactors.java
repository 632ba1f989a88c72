package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.calculus.Sensitivity;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;

/** Numbers the model-error factors that one evaluation meets. */
public final class ErrorFactors {
  private final Map<String, Integer> numbers = new HashMap<>();
  private final List<String> names = new ArrayList<>();
  private final ErrorVector.Sum sum = new ErrorVector.Sum();

  public int count() {
    return names.size();
  }

  /** Draws a value for every factor, which is one sample of the model error. */
  public double[] draw(Random random) {
    double[] draws = new double[count()];
    Arrays.setAll(draws, factor -> random.nextGaussian());
    return draws;
  }

  public ErrorVector vector(List<Sensitivity> errors, ToDoubleFunction<Sensitivity> component) {
    for (Sensitivity error : errors) {
      double value = component.applyAsDouble(error);
      if (value != 0) {
        sum.add(numbers.computeIfAbsent(error.factor(), this::register), value);
      }
    }
    return sum.take();
  }

  /** The sensitivities of a static power that has this error. */
  public List<Sensitivity> ofStaticPower(ErrorVector vector) {
    List<Sensitivity> errors = new ArrayList<>();
    byName(vector).forEach((factor, watts) -> errors.add(new Sensitivity(factor, watts, 0, 0)));
    return errors;
  }

  SortedMap<String, Double> byName(ErrorVector vector) {
    SortedMap<String, Double> named = new TreeMap<>();
    for (int i = 0; i < vector.factors.length; i++) {
      named.put(names.get(vector.factors[i]), vector.values[i]);
    }
    return Collections.unmodifiableSortedMap(named);
  }

  private int register(String name) {
    names.add(name);
    return names.size() - 1;
  }
}
