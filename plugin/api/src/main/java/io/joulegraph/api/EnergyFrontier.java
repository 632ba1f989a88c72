package io.joulegraph.api;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.tradeoff.FrontierGoal;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.search.frontier.FrontierRequest;
import io.joulegraph.passes.internal.search.frontier.OperatingFrontier;
import io.joulegraph.passes.internal.search.frontier.RatedPoint;
import io.joulegraph.passes.internal.search.frontier.TaskFrontier;
import io.joulegraph.report.internal.decision.FrontierReport;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The best trades of time against energy that a search found. Every point is a real choice. */
public final class EnergyFrontier {
  private final OperatingFrontier frontier;

  EnergyFrontier(OperatingFrontier frontier) {
    this.frontier = frontier;
  }

  /** The frontier of a task file whose tasks have options, with 95% intervals. */
  public static EnergyFrontier ofTasks(Path file) {
    return ofTasks(file, FrontierOptions.DEFAULT, SearchOptions.DEFAULT, Confidence.DEFAULT);
  }

  /** The file's options are its levers, so it takes no others, and no batch or switch time. */
  public static EnergyFrontier ofTasks(
      Path file, FrontierOptions options, SearchOptions search, Confidence confidence) {
    FrontierRequest request = options.request(search);
    if (!request.levers().isEmpty()
        || request.asksForBatches()
        || request.switchSeconds().isPresent()) {
      throw new BadInputException(
          "a task file holds its own figures. Leave out the levers, the batch and the switch time.");
    }
    return JavaNames.call(
        () ->
            new EnergyFrontier(
                TaskFrontier.ofFile(file, request.goal(), confidence, search.deadline())));
  }

  /**
   * The point that the search's time or energy limit chose; empty without one, or if none meets it.
   */
  public Optional<Point> chosen() {
    return frontier.chosen().map(Point::new);
  }

  public Report report() {
    return new Report("frontier", new FrontierReport(frontier));
  }

  /** Fastest first, and never empty. */
  public List<Point> points() {
    return frontier.points().stream().map(Point::new).toList();
  }

  /** The point of least energy that meets a deadline. */
  public Optional<Point> cheapestWithin(double seconds) {
    FrontierGoal goal =
        new FrontierGoal(FrontierGoal.DEFAULT_POINTS, seconds, Double.POSITIVE_INFINITY);
    return points().stream()
        .filter(point -> goal.admits(point.seconds(), 0))
        .reduce((faster, cheaper) -> cheaper);
  }

  /** Whether the points fit in memory. If none does, they are priced as if they did. */
  public boolean fits() {
    return frontier.fit().map(MemoryFit::fits).orElse(true);
  }

  /** Whether the batch size varies, so that figures are for one sample. */
  public boolean isPerSample() {
    return frontier.perSample();
  }

  /** Whether some nodes are unpriced, which makes every figure a lower bound. */
  public boolean isPartial() {
    return !frontier.unpriced().isEmpty();
  }

  public List<String> assumptions() {
    return List.copyOf(frontier.assumptions());
  }

  /** One choice of settings. */
  public static final class Point {
    private final RatedPoint rated;

    private Point(RatedPoint rated) {
      this.rated = rated;
    }

    public double seconds() {
      return rated.point().seconds();
    }

    public double energyJoules() {
      return rated.point().joules();
    }

    public Interval intervalJoules() {
      return rated.intervalJoules();
    }

    /** No choice that is as fast takes less energy. */
    public double lowerBoundJoules() {
      return rated.point().boundJoules();
    }

    /** Against the settings as given. */
    public Saving saving() {
      return rated.saving();
    }

    /** The setting of each lever and task. */
    public Map<String, String> choices() {
      return Collections.unmodifiableMap(rated.point().choices().get());
    }

    /** Writes the choices as a task file, which {@code compose} prices the same. */
    public void write(Path file) {
      AtomicFile.write(file, rated.point().taskFile().get());
    }
  }
}
