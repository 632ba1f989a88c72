package io.joulegraph.testing;

import static org.junit.jupiter.api.Assertions.fail;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * What the last release offered its users, as a text file with one fact a line.
 *
 * <p>A fact may be added but not lost. The reverse holds for one of the form {@code X requires Y},
 * which is a duty of whoever uses X: it may be lost, but not added to an X that is released.
 */
public record Baseline(Set<String> facts) {
  private static final String REQUIRES = " requires ";

  /**
   * Fails unless those facts keep {@code fixtures/released/NAME.txt}. With the system property
   * {@code joulegraph.release}, they then become that file.
   */
  public static void verify(String name, Collection<String> current) throws IOException {
    Path file = ReferenceData.repository("fixtures/released/" + name + ".txt");
    boolean releasing = System.getProperty("joulegraph.release") != null;
    if (Files.exists(file) || !releasing) {
      List<String> breaks = new Baseline(Set.copyOf(Files.readAllLines(file))).breaks(current);
      if (!breaks.isEmpty()) {
        fail(
            "This would break users of the release in "
                + file
                + ". Keep the old form beside the new one.\n"
                + String.join("\n", breaks));
      }
    }
    if (releasing) {
      Files.writeString(file, String.join("\n", new TreeSet<>(current)) + "\n");
    }
  }

  public static String requirement(String subject, String duty) {
    return subject + REQUIRES + duty;
  }

  public List<String> breaks(Collection<String> current) {
    Set<String> kept = Set.copyOf(current);
    SortedSet<String> breaks = new TreeSet<>();
    for (String fact : facts) {
      if (!kept.contains(fact) && !fact.contains(REQUIRES)) {
        breaks.add("lost: " + fact);
      }
    }
    for (String fact : current) {
      int at = fact.indexOf(REQUIRES);
      if (at >= 0 && facts.contains(fact.substring(0, at)) && !facts.contains(fact)) {
        breaks.add("new: " + fact);
      }
    }
    return List.copyOf(breaks);
  }
}
