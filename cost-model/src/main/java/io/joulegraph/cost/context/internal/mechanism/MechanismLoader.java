package io.joulegraph.cost.context.internal.mechanism;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Mechanism;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.stream.Stream;

/** The built-in mechanisms and those that users add. */
public final class MechanismLoader {
  private MechanismLoader() {}

  public static List<Mechanism> load() {
    Map<String, Mechanism> byName = new LinkedHashMap<>();
    List<Mechanism> added = new ArrayList<>();
    try {
      ServiceLoader.load(Mechanism.class).forEach(added::add);
    } catch (ServiceConfigurationError e) {
      throw new BadInputException(
          "a mechanism on the class path cannot be loaded: " + e.getMessage(), e);
    }
    added.sort(Comparator.comparing(Mechanism::name));
    Stream.concat(
            Stream.of(
                new ThermalMechanism(),
                new CacheMechanism(),
                new PowerDeliveryMechanism(),
                new ContentionMechanism()),
            added.stream())
        .forEach(mechanism -> byName.put(mechanism.name(), mechanism));
    return List.copyOf(byName.values());
  }
}
