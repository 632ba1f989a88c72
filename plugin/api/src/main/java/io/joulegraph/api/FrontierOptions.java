package io.joulegraph.api;

import io.joulegraph.cost.internal.tradeoff.FrontierGoal;
import io.joulegraph.passes.internal.annotate.Quantity;
import io.joulegraph.passes.internal.search.frontier.FrontierRequest;
import io.joulegraph.passes.internal.search.frontier.Lever;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;

/** What a frontier varies, and how finely. Every method returns new options. */
public final class FrontierOptions {
  private static final int MOST_POINTS = 2000;

  public static final FrontierOptions DEFAULT =
      new FrontierOptions(
          new FrontierRequest(
              Set.of(), List.of(), Optional.empty(), OptionalDouble.empty(), FrontierGoal.DEFAULT));

  private final FrontierRequest old;

  private FrontierOptions(FrontierRequest request) {
    old = request;
  }

  /** As {@code joulegraph frontier --levers} names them; by default all that apply. */
  public FrontierOptions levers(String... names) {
    return with(
        Lever.named(List.of(names)), old.batchSizes(), old.batchDimension(), old.switchSeconds());
  }

  /** By default the powers of two up to 1,024 that fit. */
  public FrontierOptions batchSizes(long... sizes) {
    List<Long> all = Arrays.stream(sizes).boxed().toList();
    return JavaNames.call(() -> with(old.levers(), all, old.batchDimension(), old.switchSeconds()));
  }

  /** Where the batch is not found by its name. */
  public FrontierOptions batchDimension(String name) {
    return with(old.levers(), old.batchSizes(), Optional.of(name), old.switchSeconds());
  }

  /** What a change of clock takes, such as {@code 10ms}; by default the GPU file's figure. */
  public FrontierOptions switchTime(String time) {
    OptionalDouble seconds = OptionalDouble.of(Quantity.TIME.parse(time));
    return with(old.levers(), old.batchSizes(), old.batchDimension(), seconds);
  }

  /** Chooses the fastest point within that energy, such as {@code 2.5J}. */
  public FrontierOptions maxEnergy(String energy) {
    double joules = Quantity.ENERGY.parse(energy);
    return with(old.goal().points(), old.goal().maxSeconds(), joules, old.goal().thorough());
  }

  /** How many points to give where the frontier is too large to give whole; by default 120. */
  public FrontierOptions points(int count) {
    JavaNames.require(
        count >= 2 && count <= MOST_POINTS,
        "--points must be from 2 to " + MOST_POINTS + ", but is " + count + ".");
    return with(count, old.goal().maxSeconds(), old.goal().maxJoules(), old.goal().thorough());
  }

  /** Takes up to a minute more to bring points that are far from the bound closer. */
  public FrontierOptions thorough() {
    return with(old.goal().points(), old.goal().maxSeconds(), old.goal().maxJoules(), true);
  }

  FrontierRequest request(SearchOptions search) {
    double seconds = search.maxSeconds().orElse(Double.POSITIVE_INFINITY);
    return with(old.goal().points(), seconds, old.goal().maxJoules(), old.goal().thorough()).old;
  }

  private FrontierOptions with(
      Set<Lever> levers,
      List<Long> sizes,
      Optional<String> dimension,
      OptionalDouble switchSeconds) {
    return new FrontierOptions(
        new FrontierRequest(levers, sizes, dimension, switchSeconds, old.goal()));
  }

  private FrontierOptions with(int points, double seconds, double joules, boolean thorough) {
    FrontierGoal goal = new FrontierGoal(points, seconds, joules, thorough);
    return new FrontierOptions(
        new FrontierRequest(
            old.levers(), old.batchSizes(), old.batchDimension(), old.switchSeconds(), goal));
  }
}
