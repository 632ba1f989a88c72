package io.joulegraph.cost.context.internal.mechanism;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Trace;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * An LRU cache of buffers. A read hits on as much of its buffer as is still resident. Writes reach
 * memory in any order, so only reads change what an element costs.
 */
public final class CacheMechanism implements Mechanism {
  public static final String NAME = "cache";
  public static final String CAPACITY = "cache_mib";
  public static final String BANDWIDTH = "cache_gb_per_s";
  public static final String ENERGY = "memory_pj_per_byte";

  /** Before a buffer's name, it names the variable that holds its resident bytes. */
  private static final String RESIDENT = "cached/";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public String cause() {
    return "earlier work leaves its operands in the cache or pushes them out";
  }

  @Override
  public String timescale() {
    return "a cache's worth of traffic";
  }

  @Override
  public String protocol() {
    return "Measure it once after flushing the cache and once straight after the work that precedes it.";
  }

  @Override
  public Set<String> figures() {
    return Set.of(CAPACITY, BANDWIDTH, ENERGY, ContentionMechanism.MEMORY);
  }

  @Override
  public Set<String> quantities() {
    return Set.of(Trace.MEMORY_BYTES, Trace.CACHED_BYTES);
  }

  @Override
  public Optional<State> enter(Hardware hardware, Context entry) {
    return hardware.has(CAPACITY, ContentionMechanism.MEMORY)
        ? Optional.of(new Residency(hardware, entry))
        : Optional.empty();
  }

  /** The part of a buffer that is held, and the element that touched it last, or -1. */
  private record Line(double bytes, int lastUser) {}

  private static final class Residency implements State {
    private final double capacity;
    private final double memorySecondsPerByte;
    private final double savedSecondsPerByte;
    private final double joulesPerByte;

    /** Least recently touched first. */
    private final Map<String, Line> lines = new LinkedHashMap<>();

    private double held;
    private int started;

    Residency(Hardware hardware, Context entry) {
      capacity = hardware.get(CAPACITY, 0) * (1 << 20);
      memorySecondsPerByte = 1e-9 / hardware.get(ContentionMechanism.MEMORY, 1);
      double hit = hardware.has(BANDWIDTH) ? 1e-9 / hardware.get(BANDWIDTH, 1) : 0;
      savedSecondsPerByte = Math.max(0, memorySecondsPerByte - hit);
      joulesPerByte = hardware.get(ENERGY, 0) * 1e-12;
      for (Map.Entry<String, Double> variable : entry.variables().entrySet()) {
        if (variable.getKey().startsWith(RESIDENT)) {
          touch(variable.getKey().substring(RESIDENT.length()), variable.getValue(), -1);
        }
      }
    }

    @Override
    public Effect start(Activity activity) {
      Trace trace = activity.trace();
      double memory = trace.memoryBytes();
      double missed = Math.max(-memory, trace.get(Trace.CACHED_BYTES, 0) - hits(trace));
      int reach = missed == 0 ? 0 : reach(trace);
      for (Trace.Access access : trace.accesses()) {
        touch(access.buffer(), access.bytes(), started);
      }
      started++;
      double seconds = activity.signature().seconds();
      if (missed == 0 || seconds == 0) {
        return Effect.NONE;
      }
      // Traffic changes the time only as far as the element is memory-bound.
      double bound = Math.min(1, (memory + Math.max(0, missed)) * memorySecondsPerByte / seconds);
      return new Effect(0, bound * missed * savedSecondsPerByte, missed * joulesPerByte, reach);
    }

    private double hits(Trace trace) {
      double hits = 0;
      for (Trace.Access access : trace.accesses()) {
        hits += access.writes() ? 0 : resident(access);
      }
      // An element too large for the cache pushes out its own operands before it reaches them.
      return hits == 0 ? 0 : hits * Math.min(1, capacity / trace.accessedBytes());
    }

    private double resident(Trace.Access access) {
      Line line = lines.get(access.buffer());
      return line == null ? 0 : Math.min(line.bytes(), access.bytes());
    }

    /** How many elements ago the largest of its resident operands was touched. */
    private int reach(Trace trace) {
      double most = 0;
      int reach = started;
      for (Trace.Access access : trace.accesses()) {
        if (!access.writes() && resident(access) > most) {
          most = resident(access);
          int lastUser = requireNonNull(lines.get(access.buffer())).lastUser();
          reach = lastUser < 0 ? 0 : started - lastUser;
        }
      }
      return reach;
    }

    private void touch(String buffer, double bytes, int lastUser) {
      Line old = lines.remove(buffer);
      double before = old == null ? 0 : old.bytes();
      double kept = Math.min(capacity, Math.max(before, bytes));
      held += kept - before;
      Iterator<Map.Entry<String, Line>> oldest = lines.entrySet().iterator();
      while (held > capacity && oldest.hasNext()) {
        Map.Entry<String, Line> victim = oldest.next();
        double left = victim.getValue().bytes() - (held - capacity);
        if (left > 0) {
          victim.setValue(new Line(left, victim.getValue().lastUser()));
          held = capacity;
        } else {
          held -= victim.getValue().bytes();
          oldest.remove();
        }
      }
      lines.put(buffer, new Line(kept, lastUser));
    }

    @Override
    public void save(Map<String, Double> variables) {
      lines.forEach((buffer, line) -> variables.put(RESIDENT + buffer, line.bytes()));
    }

    @Override
    public void describe(Activity activity, Map<String, Double> variables) {
      for (Trace.Access access : activity.trace().accesses()) {
        variables.put(RESIDENT + access.buffer(), resident(access));
      }
    }

    @Override
    public Trace measuredHere(Activity activity) {
      return activity.trace().with(Trace.CACHED_BYTES, hits(activity.trace()));
    }
  }
}
