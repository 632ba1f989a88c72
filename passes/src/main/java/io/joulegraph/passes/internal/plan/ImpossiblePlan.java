package io.joulegraph.passes.internal.plan;

import java.util.function.Supplier;

/** A plan that cannot run. The message says what would; a search just drops the plan. */
public final class ImpossiblePlan extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final PlanKey key;
  private final transient Supplier<String> message;

  public ImpossiblePlan(PlanKey key, String message) {
    this(key, () -> message);
  }

  /** For advice that is costly to work out, and that a search never reads. */
  public ImpossiblePlan(PlanKey key, Supplier<String> message) {
    this.key = key;
    this.message = message;
  }

  /** The key to change. */
  public PlanKey key() {
    return key;
  }

  @Override
  public String getMessage() {
    return message.get();
  }
}
