package io.joulegraph.graph.internal;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A node's attributes by name. */
public record Attributes(Map<String, Attribute> byName) {
  public static final Attributes NONE = new Attributes(Map.of());

  public static Attributes of(String name, long... values) {
    return NONE.and(name, values);
  }

  public Attributes and(String name, long... values) {
    return and(name, new Attribute.Integers(Arrays.stream(values).boxed().toList()));
  }

  public Attributes and(String name, String text) {
    return and(name, new Attribute.Texts(List.of(text)));
  }

  public Attributes and(String name, Attribute value) {
    Map<String, Attribute> more = new LinkedHashMap<>(byName);
    more.put(name, value);
    return new Attributes(more);
  }

  public boolean has(String name) {
    return byName.containsKey(name);
  }

  public long integer(String name, long fallback) {
    List<Long> values = integers(name);
    return values.isEmpty() ? fallback : values.get(0);
  }

  /** Empty where the attribute is absent. */
  public List<Long> integers(String name) {
    return byName.get(name) instanceof Attribute.Integers integers ? integers.values() : List.of();
  }

  public double real(String name, double fallback) {
    return byName.get(name) instanceof Attribute.Reals reals && !reals.values().isEmpty()
        ? reals.values().get(0)
        : fallback;
  }

  public String text(String name, String fallback) {
    return byName.get(name) instanceof Attribute.Texts texts && !texts.values().isEmpty()
        ? texts.values().get(0)
        : fallback;
  }
}
