package io.joulegraph.cost.context;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.internal.Require;
import io.joulegraph.cost.context.internal.mechanism.CacheMechanism;
import io.joulegraph.cost.context.internal.mechanism.ContentionMechanism;
import io.joulegraph.cost.context.internal.mechanism.PowerDeliveryMechanism;
import io.joulegraph.cost.context.internal.mechanism.ThermalMechanism;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;

/**
 * A way in which one element changes what another costs. It acts through the entry context ({@link
 * #enter}), the runtime context ({@link #paces}) or both. An implementation holds no state itself.
 * To add one to {@code estimate} and {@code compose}, list it in {@code
 * META-INF/services/io.joulegraph.cost.context.Mechanism}; it replaces a built-in one of its name.
 */
public interface Mechanism {
  /** Heating, cooling, leakage and throttling. */
  static Mechanism thermal() {
    return new ThermalMechanism();
  }

  /** Residency of buffers in the last-level cache, and their displacement. */
  static Mechanism cache() {
    return new CacheMechanism();
  }

  /** Droops after a step in draw, and a power limit that takes time to act. */
  static Mechanism powerDelivery() {
    return new PowerDeliveryMechanism();
  }

  /** Memory bandwidth, links and a node's power budget. Nothing happens below capacity. */
  static Mechanism contention() {
    return new ContentionMechanism();
  }

  /** The four above, then those on the class path by name. */
  static List<Mechanism> installed() {
    List<Mechanism> added = new ArrayList<>();
    try {
      ServiceLoader.load(Mechanism.class).forEach(added::add);
    } catch (ServiceConfigurationError e) {
      throw new BadInputException(
          "a mechanism on the class path cannot be loaded: " + e.getMessage(), e);
    }
    added.sort(Comparator.comparing(Mechanism::name));
    Map<String, Mechanism> byName = new LinkedHashMap<>();
    List.of(thermal(), cache(), powerDelivery(), contention())
        .forEach(each -> byName.put(each.name(), each));
    added.forEach(each -> byName.put(each.name(), each));
    return List.copyOf(byName.values());
  }

  String name();

  /** The physical cause, as a phrase. */
  String cause();

  /** What separates two elements so that the effect fades, as a phrase. */
  String timescale();

  /** How to measure the effect apart from the others, as a sentence. */
  String protocol();

  /** The keys that it reads from {@link Hardware}. A task file may give these. */
  default Set<String> figures() {
    return Set.of();
  }

  /** The keys that it reads from a {@link Trace}. A task file may give these. */
  default Set<String> quantities() {
    return Set.of();
  }

  /** Its state variables on a device that has long been unused. */
  default Context cold(Hardware hardware) {
    return Context.NULL;
  }

  /** Its state on one device at the start of a run; empty if it keeps none there. */
  default Optional<State> enter(Hardware hardware, Context entry) {
    return Optional.empty();
  }

  /**
   * How fast each of the things that run at one instant in one node proceeds, in their order: 1 if
   * as it would alone, and always above 0. An empty list leaves all at 1.
   */
  default List<Double> paces(List<Runner> runners) {
    return List.of();
  }

  /** Whether a signature that was measured in this situation already holds the effect. */
  default boolean isMeasuredBy(Situation measured) {
    return !measured.after().isEmpty();
  }

  /** The state variables on one device, which one run advances in order of time. */
  interface State {
    /** An element starts: returns what the state does to it, and takes in its trace. */
    Effect start(Activity activity);

    /**
     * Time passes at a level draw.
     *
     * @param busy false during an idle element
     * @return how far the state moves static power, on average over that time
     */
    default double elapse(double seconds, double staticWatts, double dynamicWatts, boolean busy) {
      return 0;
    }

    /** Writes the variables, so that {@link #enter} can carry on from them. */
    void save(Map<String, Double> variables);

    /** Writes the variables that bear on this element, where all would be too many. */
    default void describe(Activity activity, Map<String, Double> variables) {
      save(variables);
    }

    /** Jumps to where endless repeats of the run so far lead. A state that forgets fast stays. */
    default void settle() {}

    /** The trace of an element whose signature was taken in this very state. */
    default Trace measuredHere(Activity activity) {
      return activity.trace();
    }
  }

  /**
   * What a mechanism adds to each component of a signature.
   *
   * @param reach how many of the preceding elements on the device brought it about; 0 if it was
   *     there before them all
   */
  record Effect(double staticWatts, double seconds, double dynamicJoules, int reach) {
    public static final Effect NONE = new Effect(0, 0, 0, 0);

    public Effect {
      Require.finite("a mechanism's effect on static power", staticWatts);
      Require.finite("a mechanism's effect on time", seconds);
      Require.finite("a mechanism's effect on dynamic energy", dynamicJoules);
    }

    public boolean isNone() {
      return staticWatts == 0 && seconds == 0 && dynamicJoules == 0;
    }

    public Effect plus(Effect other) {
      return new Effect(
          staticWatts + other.staticWatts,
          seconds + other.seconds,
          dynamicJoules + other.dynamicJoules,
          Math.max(reach, other.reach));
    }
  }

  /**
   * A member of a runtime context. A device that runs nothing has an idle element there.
   *
   * @param activity with its signature at its entry context
   */
  record Runner(Activity activity, Device device, Hardware hardware) {}
}
