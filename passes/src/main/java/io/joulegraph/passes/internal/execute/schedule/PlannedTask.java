package io.joulegraph.passes.internal.execute.schedule;

import io.joulegraph.cost.schedule.Task;
import io.joulegraph.passes.internal.execute.partition.TaskKind;
import io.joulegraph.passes.internal.execute.price.PricedProgram;

/**
 * A task of an iteration.
 *
 * @param work on one GPU. Tasks that do the same share one instance.
 */
public record PlannedTask(Task task, int stage, TaskKind kind, PricedProgram work) {}
