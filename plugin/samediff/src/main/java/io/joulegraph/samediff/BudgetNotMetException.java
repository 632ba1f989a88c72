package io.joulegraph.samediff;

import io.joulegraph.api.Budget;
import io.joulegraph.api.Estimate;

/** An optimized graph that does not pass its budget. The message has a line for each limit. */
public final class BudgetNotMetException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final transient Budget.Result result;
  private final transient Estimate estimate;

  BudgetNotMetException(Budget.Result result, Estimate estimate) {
    super("The SameDiff graph does not meet its budget.\n" + result);
    this.result = result;
    this.estimate = estimate;
  }

  public Budget.Result result() {
    return result;
  }

  /** The graph's estimate, after the rewrites that saved energy. */
  public Estimate estimate() {
    return estimate;
  }
}
