package io.joulegraph.report.internal.timeline;

/**
 * One bar of a timeline.
 *
 * @param kind what it is coloured by
 * @param joules on one replica of its device
 */
public record Span(
    String name, String kind, double startSeconds, double endSeconds, double joules) {
  Span followedBy(Span next) {
    return new Span(name, kind, startSeconds, next.endSeconds, joules + next.joules);
  }
}
