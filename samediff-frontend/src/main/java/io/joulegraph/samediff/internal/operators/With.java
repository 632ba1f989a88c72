package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The attributes of a part. */
record With(Attributes attributes) {
  static final With NOTHING = new With(Attributes.NONE);

  static With of(String name, long... values) {
    return NOTHING.and(name, values);
  }

  With and(String name, long... values) {
    return and(name, new Attribute.Integers(Arrays.stream(values).boxed().toList()));
  }

  With and(String name, String text) {
    return and(name, new Attribute.Texts(List.of(text)));
  }

  With and(String name, Attribute value) {
    Map<String, Attribute> more = new LinkedHashMap<>(attributes.byName());
    more.put(name, value);
    return new With(new Attributes(more));
  }
}
