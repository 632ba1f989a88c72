package io.joulegraph.cost.internal.search;

import java.util.function.LongSupplier;

/** The time limit of one search, and the listener to its progress. For one thread. */
public final class Deadline {
  private final double limitSeconds;
  private final Listener listener;
  private final LongSupplier nanoseconds;
  private final long started;
  private boolean cutShort;

  /** Follows a search. It may be called very often. */
  @FunctionalInterface
  public interface Listener {
    Listener NONE = (stage, share) -> {};

    /** The search has done that share, from 0 to 1, of that stage. */
    void reached(String stage, double share);
  }

  /** The limit counts from now, and may be infinite. */
  public Deadline(double limitSeconds, Listener listener) {
    this(limitSeconds, listener, System::nanoTime);
  }

  public Deadline(double limitSeconds, Listener listener, LongSupplier nanoseconds) {
    this.limitSeconds = limitSeconds;
    this.listener = listener;
    this.nanoseconds = nanoseconds;
    started = nanoseconds.getAsLong();
  }

  public static Deadline unlimited() {
    return new Deadline(Double.POSITIVE_INFINITY, Listener.NONE);
  }

  /** Reports progress, and says whether there is time to go on. Ask only while work remains. */
  public boolean allows(String stage, double share) {
    return allows(stage, share, 1);
  }

  /** The same for a stage that must end within a part of the limit, to leave time for others. */
  public boolean allows(String stage, double share, double partOfLimit) {
    report(stage, share);
    boolean allowed = elapsedSeconds() < partOfLimit * limitSeconds;
    cutShort |= !allowed;
    return allowed;
  }

  /** Reports progress in work that cannot be left out. */
  public void report(String stage, double share) {
    listener.reached(stage, share);
  }

  public double elapsedSeconds() {
    return (double) (nanoseconds.getAsLong() - started) / 1e9;
  }

  /** Whether the limit made the search leave work undone. */
  public boolean cutShort() {
    return cutShort;
  }
}
