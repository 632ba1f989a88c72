package io.joulegraph.cost.calibration.internal.validate;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.calibration.internal.validate.MeasurementPool.Piece;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Basis;
import io.joulegraph.cost.context.internal.Rescaling;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.library.internal.RunPricer;
import io.joulegraph.cost.library.internal.pricing.KernelCostModel;
import io.joulegraph.cost.library.internal.pricing.KernelPrices;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.Prices;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.stream.Stream;

/** Predicts work by composing its parts without context: measured parts first, else modelled. */
record Predictor(
    MeasurementPool pool,
    RunNoise time,
    RunNoise energy,
    Function<String, Gpu> gpus,
    Optional<SignatureLibrary> library) {
  /**
   * What some work should cost.
   *
   * @param joules absent where a part of it was only timed
   * @param term the parts as they were composed
   */
  record Prediction(
      Basis basis,
      MeanEstimate seconds,
      Optional<MeanEstimate> joules,
      Term term,
      List<Piece> pieces) {
    /** The measurements that it rests on. */
    Stream<MeasuredWork> parts() {
      return pieces.stream().flatMap(piece -> Stream.ofNullable(piece.part()));
    }
  }

  /** Empty for work that ran after or beside other work and was never measured alone. */
  Optional<Prediction> predict(MeasuredWork subject) {
    Optional<MeasuredWork> recorded = pool.recorded(subject);
    if (recorded.isPresent()) {
      return Optional.of(from(Basis.LIBRARY, recorded.get()));
    }
    return pool.alone(subject)
        .map(alone -> alone.equals(subject) ? composed(subject) : from(Basis.ALONE, alone));
  }

  private Prediction from(Basis basis, MeasuredWork same) {
    return new Prediction(
        basis,
        time.mean(same.observation.seconds()),
        same.observation.joules().map(energy::mean),
        Term.leaf(same.name(), same.signature(time, energy)),
        List.of(new Piece(0, same.launches().size(), same)));
  }

  private Prediction composed(MeasuredWork whole) {
    List<Piece> pieces = pool.cover(whole);
    Map<MeasuredWork, Long> counts = new LinkedHashMap<>();
    List<Integer> unmeasured = new ArrayList<>();
    long hostOperators = whole.entry.work().hostOperators();
    for (Piece piece : pieces) {
      MeasuredWork part = piece.part();
      if (part == null) {
        unmeasured.add(piece.start());
      } else {
        long count = part.entry.isKernel() ? whole.launches().get(piece.start()).count() : 1;
        counts.merge(part, count, Math::addExact);
        hostOperators -= part.entry.work().hostOperators();
      }
    }
    List<Term> terms = modelled(whole, unmeasured, hostOperators);
    Basis basis =
        terms.isEmpty() ? Basis.PARTS : counts.isEmpty() ? Basis.MODEL : Basis.PARTS_AND_MODEL;
    Totals model = new Term.Sequence(terms).totals();
    double meter = library.isEmpty() ? LibraryData.NVML_ERROR * model.energyJoules() : 0;
    MeanEstimate seconds =
        new MeanEstimate(model.seconds(), Math.pow(model.modelSdSeconds(), 2), 0);
    Optional<MeanEstimate> joules =
        Optional.of(
            new MeanEstimate(
                model.energyJoules(), Math.pow(model.modelSdJoules(), 2) + meter * meter, 0));
    for (Map.Entry<MeasuredWork, Long> each : counts.entrySet()) {
      MeasuredWork part = each.getKey();
      double count = each.getValue();
      seconds = seconds.plus(time.mean(part.observation.seconds()).times(count));
      joules =
          joules.flatMap(
              sum -> part.observation.joules().map(own -> sum.plus(energy.mean(own).times(count))));
      terms.add(
          new Term.Leaf(part.name(), part.signature(time, energy), !part.context().isolated())
              .repeat(each.getValue()));
    }
    return new Prediction(basis, seconds, joules, new Term.Sequence(terms), pieces);
  }

  /** The launches that nobody measured, and the wait for the host that no part includes. */
  private List<Term> modelled(MeasuredWork whole, List<Integer> launches, long hostOperators) {
    List<Term> terms = new ArrayList<>();
    if (launches.isEmpty() && hostOperators <= 0) {
      return terms;
    }
    Workload work = whole.entry.work();
    Gpu gpu = gpus.apply(whole.entry.gpu());
    OperatingPoint point =
        new RunPricer(gpu)
            .nearestAllowed(whole.entry.point(), whole.observation.temperatureCelsius());
    Prices analytical = gpu.price(work, point);
    // With no temperature set, a library's measurement matches at whatever temperature it ran.
    OptionalDouble celsius =
        library.isPresent() ? OptionalDouble.empty() : point.temperatureCelsius();
    var asked =
        new OperatingPoint(point.clockMhz(), point.powerLimitWatts(), celsius, point.burst());
    KernelPrices prices = KernelCostModel.of(gpu, library).price(work, asked);
    int units = whole.entry.point().multiprocessors().orElse(analytical.multiprocessors());
    Map<Signature, Long> counts = new LinkedHashMap<>();
    for (int index : launches) {
      Workload.Launches each = work.launches().get(index);
      Signature signature =
          units < analytical.multiprocessors()
              ? analytical.signature(each.element(), units)
              : prices.launches().get(index);

      counts.merge(signature, each.count(), Math::addExact);
    }
    counts.forEach((signature, count) -> terms.add(Term.leaf("kernel", signature).repeat(count)));
    if (hostOperators > 0) {
      Signature wait = prices.hostWait();
      double seconds = wait.seconds() * hostOperators / work.hostOperators();
      terms.add(Term.leaf("host", Rescaling.changed(wait, wait.staticWatts(), seconds, 0)));
    }
    return terms;
  }
}
