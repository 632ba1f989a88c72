package io.joulegraph.cost.schedule;

import io.joulegraph.cost.context.internal.TaskContexts;
import io.joulegraph.cost.internal.Internals;
import io.joulegraph.cost.schedule.internal.Description;
import io.joulegraph.cost.schedule.internal.Ledger;

/** Opens this package to joulegraph's others. */
final class Access implements Internals.Schedules {
  @Override
  public Ledger ledger(Schedule schedule) {
    return schedule.ledger();
  }

  @Override
  public Schedule schedule(Description description, Ledger ledger) {
    return new Schedule(description, ledger);
  }

  @Override
  public TaskContexts contexts(TaskFile file) {
    return file.contexts();
  }
}
