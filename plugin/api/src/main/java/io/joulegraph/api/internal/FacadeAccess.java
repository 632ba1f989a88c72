package io.joulegraph.api.internal;

import io.joulegraph.api.Budget;
import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.passes.internal.budget.Limit;
import java.util.List;

/**
 * What joulegraph's other modules need from the facade and its users must not see. The class that
 * implements it lives beside the facade and is not public.
 */
public interface FacadeAccess {
  FacadeAccess INSTANCE = load();

  JouleGraph facade(LoadedModel model);

  Analysis analysis(Estimate estimate);

  List<Limit> limits(Budget.Result result);

  private static FacadeAccess load() {
    try {
      var constructor = Class.forName("io.joulegraph.api.Access").getDeclaredConstructor();
      constructor.setAccessible(true);
      return (FacadeAccess) constructor.newInstance();
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("joulegraph-api is incomplete", e);
    }
  }
}
