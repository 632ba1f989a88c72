package io.joulegraph.api.internal.decide;

import static java.util.Objects.requireNonNull;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.MicroBatch;
import io.joulegraph.api.internal.Planned;
import io.joulegraph.api.internal.Planning;
import io.joulegraph.api.internal.Target;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.decide.Alternative;
import io.joulegraph.passes.internal.decide.Ranking;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.overlap.StageGpu;
import io.joulegraph.passes.internal.place.Candidate;
import io.joulegraph.passes.internal.place.PlanSearch;
import io.joulegraph.passes.internal.place.PlanSpace;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.plan.PlanText;
import io.joulegraph.passes.internal.schedule.PlanEstimate;
import io.joulegraph.passes.internal.schedule.Planner;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The plans for a model on a number of GPUs, ranked.
 *
 * @param best the analysis of the first plan of the ranking; absent if none meets the time limit
 */
public record Placing(
    PlanSearch.Outcome outcome,
    Ranking<Entry> ranking,
    Entry baseline,
    List<Entry> frontier,
    Optional<Analysis> best,
    boolean partial,
    List<String> assumptions) {
  /**
   * Intervals cost more than energies, so only this many plans get one, beside those of the
   * frontier.
   */
  private static final int LISTED = 12;

  /** A plan against the baseline. */
  public record Entry(
      Candidate candidate, Alternative alternative, Interval intervalJoules, long memoryBytes) {}

  /**
   * What to search for.
   *
   * @param file gives what is not searched, and is the baseline if it has these GPUs and this batch
   * @param keys fix what they name
   */
  public record Request(
      int gpus, long globalBatch, PlanSettings file, PlanSettings keys, OptionalDouble maxSeconds) {
    private static final int MOST_GPUS = 1 << 20;
    private static final long LARGEST_BATCH = 1L << 24;

    public Request {
      if (gpus < 1 || gpus > MOST_GPUS || globalBatch < 1 || globalBatch > LARGEST_BATCH) {
        throw new BadInputException(
            "--gpus goes from 1 to "
                + MOST_GPUS
                + ", and --global-batch-size from 1 to "
                + LARGEST_BATCH
                + ".");
      }
      for (PlanKey key : file.overriddenBy(keys).values().keySet()) {
        if (key.isList()
            && (keys.values().containsKey(key)
                || !Set.of(PlanKey.STAGE_LAYERS, PlanKey.STAGE_STARTS).contains(key))) {
          throw new BadInputException(
              "place chooses the stages itself, all on the --gpu. Leave out " + key.key() + ".");
        }
      }
    }
  }

  public static Placing search(
      LoadedModel model,
      Pipeline pipeline,
      Target target,
      Confidence confidence,
      Request request,
      Deadline deadline) {
    Planned.requireNoContext(target);
    return model.naming(
        () -> new Search(model, pipeline, target, confidence, request).run(deadline));
  }

  private static final class Search {
    private final LoadedModel model;
    private final Pipeline pipeline;
    private final Target target;
    private final Confidence confidence;
    private final Request request;
    private final PlanSettings settings;
    private final MicroBatch microBatch;
    private final StageGpu hardware;
    private final Map<Long, Planner> planners = new HashMap<>();
    private final List<String> assumptions = new ArrayList<>();

    Search(
        LoadedModel model,
        Pipeline pipeline,
        Target target,
        Confidence confidence,
        Request request) {
      this.model = model;
      this.pipeline = pipeline;
      this.target = target;
      this.confidence = confidence;
      this.request = request;
      settings = request.file.overriddenBy(request.keys);
      microBatch = MicroBatch.of(model, pipeline);
      hardware = new StageGpu(target.gpu(), target.point(), target.signatures());
    }

    Placing run(Deadline deadline) {
      Plan base = settings.unchecked();
      LoweredProgram program = model.unfused(MicroBatch.apply(model, pipeline, settings));
      long givenSize = program.batch();
      planners.put(givenSize, Planning.planner(program, pipeline, target));
      Optional<Candidate> given =
          Optional.of(new Candidate(base, givenSize))
              .filter(
                  candidate ->
                      !request.file.isEmpty()
                          && base.sizes().gpus() == request.gpus
                          && (double) givenSize
                                  * base.pipelining().microBatches()
                                  * base.sizes().data()
                              == request.globalBatch);
      if (given.isEmpty() && base.sizes().gpus() > 1 && !request.file.isEmpty()) {
        assumptions.add(
            "The given plan has other GPUs or another global batch, so it is not the baseline.");
      }
      boolean fixed =
          !microBatch.canVary()
              || request.keys.microBatchSize().isPresent()
              || (microBatch.isBound() && given.isEmpty());
      List<Long> sizes =
          fixed
              ? List.of(givenSize)
              : LongStream.rangeClosed(1, request.globalBatch)
                  .filter(size -> request.globalBatch % size == 0)
                  .boxed()
                  .toList();
      if (fixed) {
        assumptions.add(
            "The micro-batch size stays "
                + givenSize
                + "; it is searched where the batch dimension is dynamic and unbound.");
      }
      boolean experts =
          program.steps().stream().anyMatch(step -> step.step().is(OpKind.MIXTURE_OF_EXPERTS));
      PlanSearch.Outcome outcome =
          new PlanSearch(
                  this::planner,
                  hardware,
                  request.maxSeconds.orElse(Double.POSITIVE_INFINITY),
                  deadline)
              .run(
                  new PlanSpace(
                      base,
                      request.keys.values().keySet(),
                      request.gpus,
                      request.globalBatch,
                      sizes,
                      experts));
      if (outcome.priced().isEmpty()) {
        throw new BadInputException(nothingRuns(outcome));
      }
      if (deadline.cutShort()) {
        assumptions.add("The time limit ended the search, so a better plan may exist.");
      }
      return rank(
          outcome,
          given,
          program.steps().stream().anyMatch(step -> step.lowering() instanceof Lowering.Unknown));
    }

    private Placing rank(PlanSearch.Outcome outcome, Optional<Candidate> given, boolean partial) {
      List<Candidate> frontier =
          outcome.frontier().stream().map(PlanSearch.Priced::candidate).toList();
      Candidate baseline = given.orElse(frontier.get(0));
      PlanEstimate reference = settings.located(() -> estimate(baseline));
      Map<Candidate, Entry> entries = new LinkedHashMap<>();
      Stream<Candidate> cheapest =
          outcome.priced().stream()
              .filter(each -> each.seconds() <= request.maxSeconds.orElse(Double.POSITIVE_INFINITY))
              .sorted(Comparator.comparingDouble(PlanSearch.Priced::joules))
              .limit(LISTED)
              .map(PlanSearch.Priced::candidate);
      Stream.of(Stream.of(baseline), cheapest, frontier.stream())
          .flatMap(Function.identity())
          .forEach(
              candidate ->
                  entries.computeIfAbsent(
                      candidate,
                      key -> {
                        PlanEstimate estimate = key.equals(baseline) ? reference : estimate(key);
                        Alternative alternative =
                            Alternative.of(
                                key.name(), estimate.totals(), reference.totals(), confidence);
                        return new Entry(
                            key,
                            partial ? alternative.undecided() : alternative,
                            estimate.totals().intervalJoules(confidence),
                            estimate.stages().stream()
                                .mapToLong(stage -> stage.memory().totalBytes())
                                .max()
                                .orElse(0));
                      }));
      if (!reference.fits()) {
        assumptions.add(
            "The given plan does not fit in memory. It is the baseline, but no alternative.");
      }
      Ranking<Entry> ranking =
          Ranking.of(
              entries.values().stream()
                  .filter(entry -> entry.memoryBytes <= target.gpu().memoryBytes())
                  .toList(),
              Entry::alternative,
              request.maxSeconds,
              confidence);
      Optional<Analysis> best =
          ranking.best().stream()
              .findFirst()
              .map(
                  entry ->
                      Analysis.run(
                          model,
                          pipeline,
                          target,
                          confidence,
                          Optional.of(
                              PlanSettings.of(
                                  Document.parse(
                                      PlanText.json(
                                          entry.candidate.plan(), entry.candidate.microBatchSize()),
                                      "the best plan")))));
      best.ifPresent(analysis -> assumptions.addAll(analysis.assumptions()));
      return new Placing(
          outcome,
          ranking,
          requireNonNull(entries.get(baseline)),
          frontier.stream().map(each -> requireNonNull(entries.get(each))).toList(),
          best,
          partial,
          assumptions);
    }

    private PlanEstimate estimate(Candidate candidate) {
      return planner(candidate.microBatchSize()).estimate(candidate.plan(), hardware);
    }

    private Planner planner(long size) {
      return planners.computeIfAbsent(
          size, key -> Planning.planner(model.unfused(microBatch.at(size)), pipeline, target));
    }

    private String nothingRuns(PlanSearch.Outcome outcome) {
      String start =
          "no plan runs "
              + model.file()
              + " on "
              + request.gpus
              + " x "
              + target.gpu().id()
              + " at a global batch of "
              + request.globalBatch;
      if (!outcome.excessBytes().isEmpty()) {
        return String.format(
            Locale.ROOT,
            "%s: the nearest needs %.1f GB more on each GPU. Use more or larger GPUs, shorter inputs or a narrower --dtype.",
            start,
            Collections.min(outcome.excessBytes()) / 1e9);
      }
      return start
          + (outcome.objections().isEmpty()
              ? ". The sizes must multiply to --gpus, and data size x micro-batches x micro-batch size to the global batch."
              : ". For one: " + outcome.objections().get(0));
    }
  }
}
