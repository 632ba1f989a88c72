package io.joulegraph.cost.context.internal.mechanism;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Situation;
import io.joulegraph.cost.context.Trace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Shared resources of finite capacity. Bandwidth is shared max-min fairly: an element that asks for
 * less than an equal share gets it all, and the others split the rest. Over a node's power budget,
 * all slow alike. The same work is done, so dynamic energy stays.
 */
public final class ContentionMechanism implements Mechanism {
  public static final String NAME = "contention";
  public static final String MEMORY = "memory_gb_per_s";
  public static final String FABRIC = "fabric_gb_per_s";
  public static final String NETWORK = "network_gb_per_s";
  public static final String NODE_FABRIC = "node_fabric_gb_per_s";
  public static final String NODE_POWER = "node_power_w";

  /** How many of a device's replicas one node holds; all of them by default. */
  public static final String REPLICAS_PER_NODE = "replicas_per_node";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public String cause() {
    return "work that runs together saturates memory bandwidth, a link or a node's power budget";
  }

  @Override
  public String timescale() {
    return "only while they overlap";
  }

  @Override
  public String protocol() {
    return "Measure it alone and beside its co-runners. One meter sees them all, so if their energy cannot be told apart, measure them as one.";
  }

  @Override
  public Set<String> figures() {
    return Set.of(MEMORY, FABRIC, NETWORK, NODE_FABRIC, NODE_POWER, REPLICAS_PER_NODE);
  }

  @Override
  public Set<String> quantities() {
    return Set.of(Trace.MEMORY_BYTES, Trace.FABRIC_BYTES, Trace.NETWORK_BYTES);
  }

  @Override
  public boolean isMeasuredBy(Situation measured) {
    return !measured.beside().isEmpty();
  }

  @Override
  public List<Double> paces(List<Runner> runners) {
    if (runners.size() == 1 && runners.get(0).device().replicas() == 1) {
      return List.of();
    }
    double[] paces = new double[runners.size()];
    Arrays.fill(paces, 1);
    Map<String, List<Integer>> byDevice = new LinkedHashMap<>();
    for (int index = 0; index < paces.length; index++) {
      byDevice
          .computeIfAbsent(runners.get(index).device().name(), unused -> new ArrayList<>())
          .add(index);
    }
    ToDoubleFunction<Trace> fabric = trace -> trace.get(Trace.FABRIC_BYTES, 0);
    for (List<Integer> together : byDevice.values()) {
      if (together.size() > 1) {
        share(runners, together, NETWORK, trace -> trace.get(Trace.NETWORK_BYTES, 0), paces);
        share(runners, together, FABRIC, fabric, paces);
        share(runners, together, MEMORY, Trace::memoryBytes, paces);
      }
    }
    share(runners, IntStream.range(0, paces.length).boxed().toList(), NODE_FABRIC, fabric, paces);
    holdBudget(runners, byDevice.values(), paces);
    return Arrays.stream(paces).boxed().toList();
  }

  private static void share(
      List<Runner> runners,
      List<Integer> users,
      String resource,
      ToDoubleFunction<Trace> bytes,
      double[] paces) {
    double capacity = capacity(runners, users, resource) * 1e9;
    if (Double.isInfinite(capacity)) {
      return;
    }
    ToDoubleFunction<Integer> alone =
        user -> {
          Activity activity = runners.get(user).activity();
          double seconds = activity.signature().seconds();
          return seconds > 0 ? bytes.applyAsDouble(activity.trace()) / seconds : 0;
        };
    ToDoubleFunction<Integer> copies =
        user -> resource.equals(NODE_FABRIC) ? copies(runners.get(user)) : 1;
    // A rate that one element reached alone is within capacity, whatever the figure says.
    double left = Math.max(capacity, users.stream().mapToDouble(alone).max().orElse(0));
    double waiting = users.stream().mapToDouble(copies).sum();
    ToDoubleFunction<Integer> wanted = user -> paces[user] * alone.applyAsDouble(user);
    for (int user : users.stream().sorted(Comparator.comparingDouble(wanted)).toList()) {
      double asked = wanted.applyAsDouble(user);
      double given = Math.min(asked, left / waiting);
      paces[user] *= given < asked ? given / asked : 1;
      left -= given * copies.applyAsDouble(user);
      waiting -= copies.applyAsDouble(user);
    }
  }

  private static void holdBudget(
      List<Runner> runners, Collection<List<Integer>> devices, double[] paces) {
    double budget = Double.POSITIVE_INFINITY;
    double ready = 0;
    double dynamic = 0;
    for (List<Integer> together : devices) {
      Runner first = runners.get(together.get(0));
      budget = Math.min(budget, capacity(runners, together, NODE_POWER));
      ready += copies(first) * first.activity().signature().staticWatts();
      for (int user : together) {
        dynamic += copies(first) * paces[user] * runners.get(user).activity().dynamicWatts();
      }
    }
    if (dynamic > 0 && ready + dynamic > budget) {
      if (ready >= budget) {
        throw new BadInputException(
            "%s is %s W, but the node's devices draw %s W before they do any work. Raise it, or spread them over more nodes."
                .formatted(NODE_POWER, (float) budget, (float) ready));
      }
      for (int user = 0; user < paces.length; user++) {
        paces[user] *=
            runners.get(user).activity().dynamicWatts() > 0 ? (budget - ready) / dynamic : 1;
      }
    }
  }

  private static double capacity(List<Runner> runners, List<Integer> users, String resource) {
    double least = Double.POSITIVE_INFINITY;
    for (int user : users) {
      double stated = runners.get(user).hardware().get(resource, 0);
      least = stated > 0 ? Math.min(least, stated) : least;
    }
    return least;
  }

  private static double copies(Runner runner) {
    double replicas = (double) runner.device().replicas();
    return Math.max(1, Math.min(replicas, runner.hardware().get(REPLICAS_PER_NODE, replicas)));
  }
}
