package io.joulegraph.cost.context;

import io.joulegraph.cost.BadInputException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Where an element runs, or where it was measured.
 *
 * @param after the types of the last elements that started before it on its device, in order
 * @param beside its runtime context, apart from itself
 */
public record Situation(Context entry, List<String> after, List<Company> beside) {
  /** Alone, at the null context. */
  public static final Situation ALONE = new Situation(Context.NULL, List.of(), List.of());

  public Situation {
    after = List.copyOf(after);
    beside = List.copyOf(beside);
  }

  /** A co-runner and its overlap window, in shares of the element's own duration. */
  public record Company(String type, boolean sameDevice, double from, double to) {
    public Company {
      if (!(from >= 0 && from <= to && to <= 1)) {
        throw new BadInputException(
            "an overlap window must lie from 0 to 1, but is " + from + " to " + to);
      }
    }
  }

  public Situation at(Context other) {
    return new Situation(other, after, beside);
  }

  /** This situation, straight after these types. */
  public Situation after(String first, String... others) {
    return new Situation(
        entry, Stream.concat(Stream.of(first), Arrays.stream(others)).toList(), beside);
  }

  /** This situation with one more co-runner, for that share of the element's duration. */
  public Situation beside(String type, double share) {
    Company company = new Company(type, true, 0, share);
    return new Situation(entry, after, Stream.concat(beside.stream(), Stream.of(company)).toList());
  }

  /** The share of the element's duration for which that type runs too. */
  public double overlap(String type) {
    Stream<Company> windows = beside.stream().filter(company -> company.type().equals(type));
    return Math.min(1, windows.mapToDouble(company -> company.to() - company.from()).sum());
  }
}
