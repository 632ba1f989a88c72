package io.joulegraph.cost.calibration.internal.validate;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calibration.internal.fit.RowScreening;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Check;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Fault;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.library.internal.RunPricer;
import io.joulegraph.cost.measurement.internal.Measurements.Run;
import io.joulegraph.cost.measurement.internal.RunConditions;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds single runs that are impossible, or that ran at another clock than their row says. The
 * kernel model has the same error on all runs of one piece of work, so that error is removed before
 * a run is judged. One odd run is only noise, unless another clock explains both its time and its
 * energy.
 */
record MislabelledRuns(Function<String, Gpu> gpus, double alpha) {
  private static final int NEIGHBOURS = 5;

  /** The model's relative error in carrying one piece of work from one clock to another. */
  private static final double BASE_SD = 0.03;

  /** The same error grows with the distance to the other runs, per e-fold of clock. */
  private static final double SD_PER_LOG_CLOCK = 0.1;

  private static final double OUTLIER_SPREADS = 5;
  private static final double FITS_WITHIN = 2.5;
  private static final double OTHER_CLOCK = 0.1;

  /** A run with the logarithms of its time and its energy over the model's; NaN if unmetered. */
  private record Priced(
      Run run, LibraryData.Point point, double time, double energy, double host) {}

  /** The runs at fault, in no order. */
  Map<Run, ValidationFinding> faults(List<Run> runs) {
    Map<List<Object>, List<Run>> byWork = new LinkedHashMap<>();
    for (Run run : runs) {
      RunConditions at = run.conditions();
      String gpu = gpu(run).id();
      List<Object> key =
          List.of(gpu, run.workload(), at.context(), at.implementation(), at.multiprocessors());
      byWork.computeIfAbsent(key, unused -> new ArrayList<>()).add(run);
    }
    Map<Run, ValidationFinding> faults = new IdentityHashMap<>();
    for (List<Run> same : byWork.values()) {
      Workload work = counted(same.get(0).workload());
      List<Priced> priced =
          same.stream()
              .map(run -> price(run, work, stated(run)))
              .sorted(Comparator.comparingDouble(each -> each.point().clockMhz()))
              .toList();
      for (int index = 0; index < priced.size(); index++) {
        Priced own = priced.get(index);
        List<Priced> peers = peers(priced, index);
        contradictedByMeanClock(own)
            .or(() -> explainedByOtherClock(own, peers, priced, work))
            .or(() -> impossible(own))
            .ifPresent(fault -> faults.put(own.run(), finding(own, peers, fault)));
      }
    }
    return faults;
  }

  /** For work that the model alone predicts: the clock at which the model would agree. */
  Optional<Fault> otherClock(Run run, double timeSd, double energySd) {
    Workload work = counted(run.workload());
    return search(price(run, work, stated(run)), work, List.of(), timeSd, energySd, 1);
  }

  /** The runs must be in order of clock. */
  private static List<Priced> peers(List<Priced> all, int index) {
    int end = Math.min(all.size(), index + NEIGHBOURS + 1);
    IntStream around = IntStream.range(Math.max(0, index - NEIGHBOURS), end);
    return nearest(all.get(index), around.filter(other -> other != index).mapToObj(all::get));
  }

  private static List<Priced> nearest(Priced own, Stream<Priced> others) {
    return others
        .sorted(Comparator.comparingDouble(other -> distance(own, other)))
        .limit(NEIGHBOURS)
        .toList();
  }

  private static double distance(Priced one, Priced other) {
    return Math.abs(StrictMath.log(one.point().clockMhz() / other.point().clockMhz()));
  }

  private Optional<Fault> contradictedByMeanClock(Priced own) {
    double effective = new RunPricer(gpu(own.run())).point(own.run()).clockMhz();
    return own.run().conditions().setClockMegahertz().isPresent()
            && Math.abs(effective / own.point().clockMhz() - 1) > OTHER_CLOCK
        ? Optional.of(wrongClock(own, effective, "its mean_clock_mhz is "))
        : Optional.empty();
  }

  private Optional<Fault> impossible(Priced own) {
    return RowScreening.impossibility(GpuModel.of(gpu(own.run())), own.run())
        .map(
            why -> Fault.of(Fault.Kind.IMPOSSIBLE, why, "Check its units, its GPU and its clock."));
  }

  private Optional<Fault> explainedByOtherClock(
      Priced own, List<Priced> peers, List<Priced> all, Workload work) {
    double time = median(peers, Priced::time);
    // Of two runs that disagree, the one nearer the model is believed.
    if (peers.isEmpty()
        || Math.abs(own.time() - time) <= threshold(own, peers, Priced::time)
        || (peers.size() == 1 && Math.abs(own.time()) < Math.abs(time))) {
      return Optional.empty();
    }
    double sd = Math.hypot(BASE_SD, SD_PER_LOG_CLOCK * Math.abs(own.time() - time));
    return search(
        own, work, all.stream().filter(other -> !other.equals(own)).toList(), sd, sd, FITS_WITHIN);
  }

  private double threshold(Priced own, List<Priced> peers, ToDoubleFunction<Priced> error) {
    double middle = median(peers, error);
    double spread = 1.4826 * median(peers, peer -> Math.abs(error.applyAsDouble(peer) - middle));
    double apart = median(peers, peer -> distance(own, peer));
    double variance =
        BASE_SD * BASE_SD + Math.pow(SD_PER_LOG_CLOCK * apart, 2) + own.host() * own.host();
    return Math.max(new MeanEstimate(0, variance, 0).halfWidth(alpha), OUTLIER_SPREADS * spread);
  }

  /** Each clock is judged by the model's error on the other runs near that clock. */
  private Optional<Fault> search(
      Priced own,
      Workload work,
      List<Priced> others,
      double timeSd,
      double energySd,
      double within) {
    ToDoubleFunction<Priced> misfit =
        tried -> {
          List<Priced> near = nearest(tried, others.stream());
          double time = tried.time() - (near.isEmpty() ? 0 : median(near, Priced::time));
          double energy = tried.energy() - (near.isEmpty() ? 0 : median(near, Priced::energy));
          return Math.hypot(time / timeSd, energy / energySd);
        };

    return GpuModel.of(gpu(own.run())).datasheet().clocksMhz().stream()
        .map(clock -> price(own.run(), work, own.point().atClock(clock)))
        .min(Comparator.comparingDouble(misfit))
        .filter(best -> misfit.applyAsDouble(best) <= within * Math.sqrt(2))
        .filter(best -> distance(best, own) > OTHER_CLOCK)
        .map(best -> best.point().clockMhz())
        .map(clock -> wrongClock(own, clock, "its time and its energy both fit about "));
  }

  private static Fault wrongClock(Priced own, double clock, String evidence) {
    String where =
        "it counts as %s MHz, but %s%s MHz"
            .formatted(Math.round(own.point().clockMhz()), evidence, Math.round(clock));
    String advice =
        "Check that the clock was locked as the row says; correct the row or measure it again.";
    return new Fault(
        Fault.Kind.WRONG_CLOCK, List.of(), "", "", OptionalDouble.of(clock), where, advice);
  }

  private ValidationFinding finding(Priced own, List<Priced> peers, Fault fault) {
    Run run = own.run();

    return new ValidationFinding(
        run.place(),
        gpu(run).id(),
        MeasuredWork.name(run.workload(), run.label()),
        own.point().clockMhz(),
        1,
        ValidationFinding.Basis.OTHER_RUNS,
        ValidationFinding.Status.DEVIATES,
        check(own, peers, run.reading().seconds(), Priced::time),
        check(own, peers, run.reading().joules().orElse(Double.NaN), Priced::energy),
        Optional.empty(),
        Optional.empty(),
        Optional.of(fault));
  }

  private Optional<Check> check(
      Priced own, List<Priced> peers, double measured, ToDoubleFunction<Priced> error) {
    double off = error.applyAsDouble(own) - median(peers, error);
    return Double.isFinite(off)
        ? Optional.of(
            Check.of(measured / StrictMath.exp(off), measured, threshold(own, peers, error)))
        : Optional.empty();
  }

  private LibraryData.Point stated(Run run) {
    LibraryData.Point point = new RunPricer(gpu(run)).point(run);
    return point.atClock(run.conditions().setClockMegahertz().orElse(point.clockMhz()));
  }

  private Priced price(Run run, Workload work, LibraryData.Point point) {
    Prices prices =
        new RunPricer(gpu(run)).prices(work, point, run.conditions().temperatureCelsius());
    double seconds = RunPricer.total(prices, work, prices.multiprocessors(), Signature::seconds);
    double joules =
        RunPricer.total(prices, work, prices.multiprocessors(), Signature::energyJoules);
    // Host time varies between runs by about as much as the model's error in it.
    double host =
        prices.hostWait().modelError().stream()
            .filter(error -> error.factor().endsWith("/host"))
            .mapToDouble(Sensitivity::seconds)
            .sum();
    double time = StrictMath.log(run.reading().seconds() / seconds);
    double energy = StrictMath.log(run.reading().joules().orElse(Double.NaN) / joules);
    return new Priced(run, point, time, energy, host / seconds);
  }

  /** The same work with equal elements merged, which is quicker to price at many clocks. */
  private static Workload counted(Workload work) {
    Map<Element, Long> counts = new LinkedHashMap<>();
    work.launches().forEach(each -> counts.merge(each.element(), each.count(), Math::addExact));
    List<Workload.Launches> launches = new ArrayList<>();
    counts.forEach((element, count) -> launches.add(new Workload.Launches(element, count)));
    return new Workload(launches, work.hostOperators());
  }

  /** Of those that are known; NaN if none is. */
  private static double median(List<Priced> runs, ToDoubleFunction<Priced> value) {
    double[] sorted = runs.stream().mapToDouble(value).filter(Double::isFinite).sorted().toArray();
    int count = sorted.length;
    return count == 0 ? Double.NaN : (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
  }

  private Gpu gpu(Run run) {
    return gpus.apply(run.conditions().gpu());
  }
}
