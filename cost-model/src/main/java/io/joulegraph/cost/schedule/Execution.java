package io.joulegraph.cost.schedule;

/**
 * When a task runs at mean durations, and its part of the schedule's energy.
 *
 * @param energyJoules over all replicas; tasks that overlap share that period's static energy
 *     equally
 */
public record Execution(Task task, double startSeconds, double endSeconds, double energyJoules) {}
