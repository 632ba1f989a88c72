package io.joulegraph.api;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.FacadeAccess;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.passes.internal.budget.Limit;
import java.util.List;

/** Opens the facade to joulegraph's other modules. */
final class Access implements FacadeAccess {
  @Override
  public JouleGraph facade(LoadedModel model) {
    return JouleGraph.of(model);
  }

  @Override
  public Analysis analysis(Estimate estimate) {
    return estimate.analysis();
  }

  @Override
  public List<Limit> limits(Budget.Result result) {
    return result.limits();
  }
}
