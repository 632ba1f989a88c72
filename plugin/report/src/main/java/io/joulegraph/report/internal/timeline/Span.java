package io.joulegraph.report.internal.timeline;

/**
 * One bar of a timeline.
 *
 * @param kind what it is coloured by
 * @param joules on one replica of its device
 */
public record Span(
    String name, String kind, double startSeconds, double endSeconds, double joules) {}
