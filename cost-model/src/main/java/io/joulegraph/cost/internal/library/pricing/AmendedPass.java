package io.joulegraph.cost.internal.library.pricing;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.Internals;
import io.joulegraph.cost.internal.library.Bench;
import io.joulegraph.cost.internal.library.Library.Point;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.Prices;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;

/** One pass, priced by the kernel model and then amended: kernels first, then composites. */
public final class AmendedPass {
  private static final double NOTABLE_ISOLATION = 0.03;

  private final Shelf shelf;
  private final Workload workload;
  private final Prices prices;
  private final Device device;
  private final Amendment amendment;
  private final Map<Element, Signature> kernels = new HashMap<>();
  private final List<Signature> launches;
  private final Set<String> notes = new LinkedHashSet<>();
  private final BitSet inContext = new BitSet();
  private Signature hostWait;

  public AmendedPass(Shelf shelf, Workload workload, OperatingPoint point, Prices prices) {
    this.shelf = shelf;
    this.workload = workload;
    this.prices = prices;
    device = shelf.device(prices);
    Point set =
        new Point(
            point.clockMhz().orElse(shelf.gpu().boostClockMhz()),
            prices.powerLimitWatts(),
            !point.burst(),
            OptionalInt.empty());
    amendment =
        new Amendment(
            shelf,
            device,
            new Spot(set, prices.temperatureCelsius()),
            point.temperatureCelsius().isPresent());
    launches = new ArrayList<>();
    for (Workload.Launches each : workload.launches()) {
      launches.add(kernels.computeIfAbsent(each.element(), this::kernel));
    }
    shelf.afterOthers().forEach(this::replaceAfterItsPrefix);
    hostWait = HostWait.beside(shelf.gpu(), workload, prices, device, launches);
    replaceComposites();
    summarise();
  }

  /** One execution of each of the workload's launches, in their order. */
  public List<Signature> launches() {
    return Collections.unmodifiableList(launches);
  }

  public List<Boolean> inContext() {
    return IntStream.range(0, launches.size()).mapToObj(inContext::get).toList();
  }

  public Signature hostWait() {
    return hostWait;
  }

  public Device device() {
    return device;
  }

  public List<String> assumptions() {
    return List.copyOf(notes);
  }

  private Signature model(Element element) {
    return Parts.on(device, prices.signature(element));
  }

  private Signature kernel(Element element) {
    Signature model = model(element);
    Likeness likeness = Likeness.of(element);
    return amended(model, Bench.alone(element), likeness, shelf.family(likeness)).orElse(model);
  }

  private Optional<Signature> amended(
      Signature model, Workload work, Likeness likeness, List<Evidence> candidates) {
    List<Evidence> exact = amendment.exact(work);
    if (exact.isEmpty()) {
      if (!shelf.of(work).isEmpty()) {
        notes.add(
            "Some of this work was measured only at another clock, power limit, temperature or load than this estimate's."
                + " Those signatures do not count as measured; near ones correct the kernel model.");
      }
      return amendment.corrected(model, likeness, candidates);
    }
    Evidence best = exact.get(0);
    if (exact.stream()
        .anyMatch(other -> !other.entry().implementation().equals(best.entry().implementation()))) {
      notes.add(
          "Of several measured implementations, "
              + UserText.quote(best.entry().implementation())
              + " was used.");
    }
    if (!best.metered()) {
      notes.add(
          "Some of this work was timed without a power reading, so its energy is not measured.");
      return amendment.corrected(model, likeness, candidates);
    }
    return Optional.of(amendment.measured(model, best));
  }

  private void replaceAfterItsPrefix(Evidence evidence) {
    List<Workload.Launches> own = evidence.entry().work().launches();
    List<Workload.Launches> run = new ArrayList<>();
    evidence
        .observation()
        .surroundings()
        .after()
        .forEach(each -> run.add(new Workload.Launches(each, 1)));
    run.addAll(own);
    boolean usable =
        evidence.metered() && evidence.entry().isKernel() && amendment.atThisPoint(evidence);
    int uses = 0;
    for (int end = run.size(); usable && end <= launches.size(); end++) {
      if (workload.launches().subList(end - run.size(), end).equals(run)) {
        launches.set(end - 1, amendment.measured(model(own.get(0).element()), evidence));
        inContext.set(end - 1);
        uses++;
      }
    }
    notes.add(
        uses > 0
            ? "Kernels that were measured after their predecessors take those signatures and add no bias."
            : "Some signatures that were measured after other work fit no place in this pass and were not used.");
  }

  /** Measured composites go first, then those from other points; longest first within each. */
  private void replaceComposites() {
    boolean eager = workload.hostOperators() > 0;
    List<Workload> usable =
        shelf.composites().stream().filter(work -> eager || work.hostOperators() == 0).toList();
    if (usable.size() < shelf.composites().size()) {
      notes.add(
          "Composites that were measured under an eager host apply only with the eager runtime.");
    }
    List<Workload> ordered = new ArrayList<>(usable);
    ordered.sort(Comparator.comparing((Workload work) -> amendment.exact(work).isEmpty()));
    BitSet taken = new BitSet();
    double hostShare = 0;
    for (Workload composite : ordered) {
      int length = composite.launches().size();
      double share = composite.hostOperators() / (double) Math.max(1, workload.hostOperators());
      List<Integer> starts = occurrences(composite.launches(), taken);
      Optional<List<Signature>> parts =
          starts.isEmpty() ? Optional.empty() : spread(composite, share);
      if (parts.isPresent()) {
        for (int start : starts) {
          taken.set(start, start + length);
          inContext.set(
              start,
              start + length,
              shelf.interacts(composite) && parts.get().get(0).source() == Source.MEASURED);
          Collections.copy(launches.subList(start, start + length), parts.get());
        }
        hostShare += starts.size() * share;
        notes.add(
            String.format(
                Locale.ROOT,
                "The %s composite %s stands for %d run%s of %d kernel%s; its nodes share its energy as the model does.",
                UserText.spelling(parts.get().get(0).source()),
                UserText.quote(shelf.of(composite).get(0).entry().label()),
                starts.size(),
                starts.size() == 1 ? "" : "s",
                length,
                length == 1 ? "" : "s"));
      }
    }
    // An eager composite's time holds its own wait for the host.
    hostWait = HostWait.scaled(device, hostWait, Math.max(0, 1 - hostShare));
  }

  private List<Integer> occurrences(List<Workload.Launches> run, BitSet taken) {
    List<Workload.Launches> all = workload.launches();
    List<Integer> starts = new ArrayList<>();
    int start = 0;
    while (start + run.size() <= all.size()) {
      int blocked = taken.nextSetBit(start);
      if ((blocked < 0 || blocked >= start + run.size())
          && all.subList(start, start + run.size()).equals(run)) {
        starts.add(start);
        start += run.size();
      } else {
        start++;
      }
    }
    return starts;
  }

  private Optional<List<Signature>> spread(Workload composite, double hostShare) {
    List<Workload.Launches> run = composite.launches();
    List<Signature> modelled = run.stream().map(each -> model(each.element())).toList();
    List<Signature> known =
        run.stream().map(each -> requireNonNull(kernels.get(each.element()))).toList();
    Signature model =
        Parts.sum(
            device,
            run,
            modelled,
            HostWait.scaled(device, Parts.on(device, prices.hostWait()), Math.min(1, hostShare)));
    // A composite that is only corrected must not displace parts that are known better.
    double partsError =
        Parts.sum(device, run, known, HostWait.scaled(device, hostWait, Math.min(1, hostShare)))
            .modelVariance();
    boolean partsAmended =
        known.stream().anyMatch(part -> part.source().compareTo(Source.INTERPOLATED) <= 0);
    return amended(model, composite, Shelf.COMPOSITE, shelf.of(composite))
        .filter(
            whole ->
                whole.source() == Source.MEASURED
                    || !partsAmended
                    || whole.modelVariance() < partsError)
        .map(whole -> Parts.spread(device, whole, run, known));
  }

  private void summarise() {
    String id = shelf.gpu().id();
    List<String> gpus = shelf.gpus();
    if (!gpus.contains(id)) {
      notes.add(
          "The signature library was not used: it has nothing measured on "
              + id
              + (gpus.isEmpty()
                  ? "."
                  : ", only on " + UserText.printable(String.join(", ", gpus)) + "."));
      return;
    }
    if (shelf.staticPower().measured()) {
      notes.add(
          String.format(
              Locale.ROOT,
              "The static power, %.1f W, follows the library's ready power; the GPU's file has %.1f W.",
              device.idleWatts(),
              Internals.model(shelf.original())
                  .staticWatts(prices.clockMhz(), prices.temperatureCelsius())));
    }
    if (launches.stream().allMatch(each -> each.source().compareTo(Source.INTERPOLATED) > 0)) {
      notes.add(
          "No signature of the library is near enough to this work and this operating point to be used.");
    }
    if (shelf.inCompany() > 0) {
      notes.add("Signatures measured beside other work, or on a part of the GPU, were not used.");
    }
    Signature whole = Parts.sum(device, workload.launches(), launches, hostWait);
    double isolation =
        whole.modelError().stream()
                .filter(each -> each.factor().endsWith("/isolation"))
                .mapToDouble(whole::energyShiftJoules)
                .sum()
            / whole.energyJoules();
    if (Math.abs(isolation) > NOTABLE_ISOLATION) {
      notes.add(
          String.format(
              Locale.ROOT,
              "Work that was measured alone meets another clock or cache in this pass. The model puts that at %+.0f%% of the energy, and the"
                  + " interval allows for it; measuring a whole layer would settle it.",
              100 * isolation));
    }
  }
}
