package io.joulegraph.passes.internal.search.place;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.passes.internal.engine.BatchDimension;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.search.rank.Candidate;
import io.joulegraph.passes.internal.search.rank.Ranking;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.stream.LongStream;

/**
 * The plans for a model on a number of GPUs, ranked.
 *
 * @param best the estimate of the first plan of the ranking; absent if none meets the time limit
 */
public record PlanRanking(
    PlanSearch.Outcome outcome,
    Ranking<Candidate> ranking,
    Candidate baseline,
    List<Candidate> frontier,
    Optional<EstimateResult> best,
    MemoryFit fit,
    boolean partial,
    List<String> assumptions) {
  /**
   * Intervals cost more than energies, so only this many plans get one, beside those of the
   * frontier.
   */
  private static final int LISTED = 12;

  private static final int MOST_GPUS = 1 << 20;
  private static final long LARGEST_BATCH = 1L << 24;

  /**
   * The request's plan file gives what is not searched, and is the baseline if it has these GPUs
   * and this batch. Keys that were set one by one are held fixed.
   */
  public static PlanRanking search(
      EstimateRequest request,
      int gpus,
      long globalBatch,
      OptionalDouble maxSeconds,
      Deadline deadline) {
    check(request.plan(), gpus, globalBatch);
    Engine engine = new Engine();
    PlanSettings settings = request.plan();
    Plan base = settings.unchecked();
    Program program = engine.lower(request).program().program();
    List<String> assumptions = new ArrayList<>();

    double samples =
        (double) program.batch() * base.pipelining().microBatches() * base.sizes().data();
    boolean same =
        settings.file().isPresent() && base.sizes().gpus() == gpus && samples == globalBatch;
    Optional<PlanCandidate> given =
        same ? Optional.of(new PlanCandidate(base, program.batch())) : Optional.empty();
    if (given.isEmpty() && base.sizes().gpus() > 1 && settings.file().isPresent()) {
      assumptions.add(
          "The given plan has other GPUs or another global batch, so it is not the baseline.");
    }
    BatchDimension batch = BatchDimension.of(request);
    boolean fixed =
        !batch.canVary()
            || settings.pinned().contains(PlanKey.MICRO_BATCH_SIZE)
            || (batch.isBound() && given.isEmpty());
    List<Long> sizes =
        fixed
            ? List.of(program.batch())
            : LongStream.rangeClosed(1, globalBatch)
                .filter(size -> globalBatch % size == 0)
                .boxed()
                .toList();
    if (fixed) {
      assumptions.add(
          "The micro-batch size stays "
              + program.batch()
              + "; it is searched where the batch dimension is dynamic and unbound.");
    }
    boolean experts =
        program.operations().stream().anyMatch(each -> Step.of(each).is(OpKind.MIXTURE_OF_EXPERTS));

    double limit = maxSeconds.orElse(Double.POSITIVE_INFINITY);
    PlanSearch.Outcome outcome =
        new PlanSearch(engine, request.with(Regime.NULL), limit, deadline)
            .run(new PlanSpace(base, settings.pinned(), gpus, globalBatch, sizes, experts));
    if (outcome.priced().isEmpty()) {
      throw new BadInputException(
          "no plan runs %s on %s x %s at a global batch of %s%s"
              .formatted(
                  request.model().file(),
                  gpus,
                  request.requireGpu().id(),
                  globalBatch,
                  whyNothingRuns(outcome)));
    }
    if (deadline.cutShort()) {
      assumptions.add("The time limit ended the search, so a better plan may exist.");
    }
    if (request.regime() != Regime.NULL) {
      assumptions.add(
          "Plans were shortlisted without context, and those listed were then priced in it.");
    }

    Function<PlanCandidate, EstimateResult> estimate =
        plan -> settings.withPlaceInErrors(() -> engine.estimate(plan.applyTo(request)));
    List<PlanCandidate> frontier =
        outcome.frontier().stream().map(PlanSearch.Priced::candidate).toList();
    PlanCandidate baseline = given.orElse(frontier.get(0));
    EstimateResult reference = estimate.apply(baseline);
    Map<PlanCandidate, Candidate> listed = new LinkedHashMap<>();
    Candidate first = Candidate.of(baseline.name(), reference, reference);
    listed.put(baseline, first);
    Function<PlanCandidate, Candidate> price =
        plan -> Candidate.of(plan.name(), estimate.apply(plan), reference);
    outcome.priced().stream()
        .filter(each -> each.seconds() <= limit)
        .sorted(Comparator.comparingDouble(PlanSearch.Priced::joules))
        .limit(LISTED)
        .forEach(each -> listed.computeIfAbsent(each.candidate(), price));
    List<Candidate> points =
        frontier.stream().map(plan -> listed.computeIfAbsent(plan, price)).toList();
    if (!reference.fits()) {
      assumptions.add(
          "The given plan does not fit in memory. It is the baseline, but no alternative.");
    }
    List<Candidate> fitting = listed.values().stream().filter(Candidate::fits).toList();
    Ranking<Candidate> ranking =
        Ranking.of(fitting, Candidate::alternative, maxSeconds, request.confidence());
    Optional<EstimateResult> best =
        ranking.winner().map(winner -> engine.estimate(winner.request()));
    best.ifPresent(result -> assumptions.addAll(result.assumptions()));
    return new PlanRanking(
        outcome,
        ranking,
        first,
        points,
        best,
        MemoryFit.FITS.orBaseline("The given plan", reference),
        reference.isPartial(),
        assumptions);
  }

  private static void check(PlanSettings settings, int gpus, long globalBatch) {
    if (gpus < 1 || gpus > MOST_GPUS || globalBatch < 1 || globalBatch > LARGEST_BATCH) {
      throw new BadInputException(
          "--gpus goes from 1 to %s, and --global-batch-size from 1 to %s."
              .formatted(MOST_GPUS, LARGEST_BATCH));
    }
    for (PlanKey key : settings.values().keySet()) {
      boolean baselineCut =
          !settings.pinned().contains(key)
              && (key == PlanKey.STAGE_LAYERS || key == PlanKey.STAGE_STARTS);
      if (key.isList() && !baselineCut) {
        throw new BadInputException(
            "place chooses the stages itself, all on the --gpu. Leave out " + key.key() + ".");
      }
    }
  }

  private static String whyNothingRuns(PlanSearch.Outcome outcome) {
    if (!outcome.excessBytes().isEmpty()) {
      return String.format(
          Locale.ROOT,
          ": nothing fits in memory, and the nearest needs %.1f GB more on each GPU. Use more or larger GPUs, shorter inputs or a narrower --dtype.",
          Collections.min(outcome.excessBytes()) / 1e9);
    }
    return outcome.objections().isEmpty()
        ? ". The sizes must multiply to --gpus, and data size x micro-batches x micro-batch size to the global batch."
        : ". For one: " + outcome.objections().get(0).getMessage();
  }
}
