package io.joulegraph.cost.internal.text;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/** Finds what a misspelt name was meant to be. */
public final class NearestNames {
  private static final int LONGEST_COMPARED = 200;
  private static final int MOST_LISTED = 24;

  private NearestNames() {}

  /** Up to {@code limit} near names, the nearest first. */
  public static List<String> nearest(String name, Collection<String> known, int limit) {
    String wanted = UserText.normalized(name);
    if (wanted.length() > LONGEST_COMPARED) {
      return List.of();
    }
    record Candidate(String name, int distance) {}
    List<Candidate> near = new ArrayList<>();
    for (String candidate : known) {
      String normalized = UserText.normalized(candidate);
      int distance = distance(wanted, normalized);
      boolean abbreviates = wanted.length() >= 3 && normalized.startsWith(wanted);
      if (abbreviates || distance <= Math.max(1, wanted.length() / 3)) {
        near.add(new Candidate(candidate, distance));
      }
    }
    near.sort(Comparator.comparingInt(Candidate::distance).thenComparing(Candidate::name));
    return near.stream().limit(limit).map(Candidate::name).toList();
  }

  /** The error for a name that is not among the known ones of its kind, with {@link #advice}. */
  public static String unknown(String kind, String name, Collection<String> known) {
    return "unknown " + kind + " " + UserText.quote(name) + ". " + advice(name, known);
  }

  /** A sentence to end an error with: the nearest name, or else the names to choose from. */
  public static String advice(String name, Collection<String> known) {
    List<String> nearest = nearest(name, known, 1);
    if (!nearest.isEmpty()) {
      return "Did you mean " + UserText.quote(nearest.get(0)) + "?";
    }
    if (known.isEmpty()) {
      return "There are none to choose from.";
    }
    String listed = known.stream().sorted().limit(MOST_LISTED).collect(Collectors.joining(", "));
    return "Use one of: "
        + UserText.printable(listed)
        + (known.size() > MOST_LISTED ? ", ..." : ".");
  }

  /** Edits from one to the other, where swapping two neighbours is one edit. */
  private static int distance(String a, String b) {
    int[][] edits = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          edits[i][j] = i + j;
          continue;
        }
        int replace = edits[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        edits[i][j] = Math.min(replace, 1 + Math.min(edits[i - 1][j], edits[i][j - 1]));
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
        }
      }
    }
    return edits[a.length()][b.length()];
  }
}
