package io.joulegraph.passes.internal.plan;

/** A plan that cannot run. The message says what would; a search just drops the plan. */
public final class ImpossiblePlan extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final PlanKey key;

  public ImpossiblePlan(PlanKey key, String message) {
    super(message);
    this.key = key;
  }

  /** The key to change. */
  public PlanKey key() {
    return key;
  }
}
