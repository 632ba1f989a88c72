package io.joulegraph.passes.internal.schedule;

import io.joulegraph.cost.schedule.Task;
import io.joulegraph.passes.internal.overlap.PricedRoutine;
import java.util.Optional;

/**
 * A task of an iteration.
 *
 * @param turn the pass that it is, or whose result it carries; absent for what runs once an
 *     iteration
 * @param work on one GPU. Tasks that do the same share one instance.
 */
public record PlannedTask(
    Task task, int stage, TaskKind kind, Optional<Turn> turn, PricedRoutine work) {}
