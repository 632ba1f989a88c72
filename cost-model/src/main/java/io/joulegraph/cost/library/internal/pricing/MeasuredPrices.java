package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.library.internal.LibraryData.Point;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.gpu.GpuCatalogue;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** The prices of a workload with a signature library: single kernels first, then composites. */
final class MeasuredPrices implements KernelPrices {
  private static final double NOTABLE_ISOLATION = 0.03;

  private final LibraryIndex index;
  private final Workload workload;
  private final Prices prices;
  private final DeviceSignatures signatures;
  private final SignatureLookup lookup;
  private final Map<Element, Signature> kernels = new ConcurrentHashMap<>();
  private final List<Signature> launches;
  private final Set<String> notes = new LinkedHashSet<>();
  private final BitSet inContext = new BitSet();
  private Signature hostWait;

  MeasuredPrices(LibraryIndex index, Workload workload, OperatingPoint point, Prices prices) {
    this.index = index;
    this.workload = workload;
    this.prices = prices;
    signatures = index.signatures(prices);
    MeasuredPoint at = new MeasuredPoint(Point.of(index.gpu(), point), prices.temperatureCelsius());
    lookup = new SignatureLookup(index, device(), at, point.temperatureCelsius().isPresent());
    launches = new ArrayList<>();
    for (Workload.Launches each : workload.launches()) {
      launches.add(kernels.computeIfAbsent(each.element(), element -> kernel(element, notes::add)));
    }
    index.afterPredecessors.forEach(this::replaceAfterPredecessors);
    hostWait = signatures.hostWait(index.gpu(), workload, launches);
    replaceComposites();
    addSummaryNotes();
  }

  @Override
  public Prices model() {
    return prices;
  }

  @Override
  public Device device() {
    return signatures.device();
  }

  @Override
  public List<Signature> launches() {
    return Collections.unmodifiableList(launches);
  }

  @Override
  public boolean inContext(int launch) {
    return inContext.get(launch);
  }

  @Override
  public Signature hostWait() {
    return hostWait;
  }

  @Override
  public Signature signature(Element element) {
    // The assumptions are about the workload, so other elements add none.
    return kernels.computeIfAbsent(element, key -> kernel(key, note -> {}));
  }

  @Override
  public List<String> libraryAssumptions() {
    return List.copyOf(notes);
  }

  @Override
  public List<String> modelAssumptions() {
    return prices.assumptions().stream().map(sentence -> "Kernel model: " + sentence).toList();
  }

  private Signature kernel(Element element, Consumer<String> note) {
    Signature model = signatures.analytical(element);
    ShapeKey key = ShapeKey.of(element);
    Workload alone = new Workload(List.of(new Workload.Launches(element, 1)), 0);
    return fromLibrary(model, alone, key, index.family(key), note).orElse(model);
  }

  private Optional<Signature> fromLibrary(
      Signature model,
      Workload work,
      ShapeKey key,
      List<IndexEntry> candidates,
      Consumer<String> note) {
    List<IndexEntry> exact = lookup.exact(work);
    if (exact.isEmpty()) {
      if (!index.of(work).isEmpty()) {
        note.accept(
            "Some of this work was measured only at another clock, power limit, temperature or load than this estimate's."
                + " Those signatures do not count as measured; near ones correct the kernel model.");
      }
      return lookup.corrected(model, key, candidates);
    }
    IndexEntry best = exact.get(0);
    if (exact.stream()
        .anyMatch(other -> !other.entry().implementation().equals(best.entry().implementation()))) {
      note.accept(
          "Of several measured implementations, "
              + UserText.quote(best.entry().implementation())
              + " was used.");
    }
    if (!best.metered()) {
      note.accept(
          "Some of this work was timed without a power reading, so its energy is not measured.");
      return lookup.corrected(model, key, candidates);
    }
    return Optional.of(lookup.measured(model, best));
  }

  private void replaceAfterPredecessors(IndexEntry measurement) {
    List<Workload.Launches> own = measurement.entry().work().launches();
    List<Workload.Launches> run = new ArrayList<>();
    for (Element earlier : measurement.observation().context().after()) {
      run.add(new Workload.Launches(earlier, 1));
    }
    run.addAll(own);
    boolean usable =
        measurement.metered() && measurement.entry().isKernel() && lookup.atThisPoint(measurement);
    int uses = 0;
    for (int end = run.size(); usable && end <= launches.size(); end++) {
      if (workload.launches().subList(end - run.size(), end).equals(run)) {
        Signature model = signatures.analytical(own.get(0).element());
        launches.set(end - 1, lookup.measured(model, measurement));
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
        index.composites.stream().filter(work -> eager || work.hostOperators() == 0).toList();
    if (usable.size() < index.composites.size()) {
      notes.add(
          "Composites that were measured under an eager host apply only with the eager runtime.");
    }
    List<Workload> ordered = new ArrayList<>(usable);
    ordered.sort(Comparator.comparing((Workload work) -> lookup.exact(work).isEmpty()));
    BitSet taken = new BitSet();
    double hostShare = 0;
    for (Workload composite : ordered) {
      int length = composite.launches().size();
      double share = composite.hostOperators() / (double) Math.max(1, workload.hostOperators());
      List<Integer> starts = occurrences(composite.launches(), taken);
      Optional<List<Signature>> parts =
          starts.isEmpty() ? Optional.empty() : compositeParts(composite, Math.min(1, share));
      if (parts.isPresent()) {
        for (int start : starts) {
          taken.set(start, start + length);
          inContext.set(
              start,
              start + length,
              index.interacts(composite) && parts.get().get(0).source() == Source.MEASURED);
          Collections.copy(launches.subList(start, start + length), parts.get());
        }
        hostShare += starts.size() * share;
        String source = UserText.spelling(parts.get().get(0).source());
        String label = UserText.quote(index.of(composite).get(0).entry().label());
        note(
            "The %s composite %s stands for %s of %s; its nodes share its energy as the model does.",
            source, label, counted(starts.size(), "run"), counted(length, "kernel"));
      }
    }
    // A composite that was measured in an eager runtime includes its own wait for the host.
    hostWait = signatures.scaledWait(hostWait, Math.max(0, 1 - hostShare));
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

  private Optional<List<Signature>> compositeParts(Workload composite, double hostShare) {
    List<Signature> known =
        composite.launches().stream().map(each -> signature(each.element())).toList();
    Signature modelWait = signatures.scaledWait(signatures.analyticalHostWait(), hostShare);
    Signature model = signatures.sum(composite, signatures.analytical(composite), modelWait);
    // An interpolated composite must not replace parts that are known more precisely.
    Signature wait = signatures.scaledWait(hostWait, hostShare);
    double partsError = signatures.sum(composite, known, wait).modelVariance();
    boolean partsFromLibrary =
        known.stream().anyMatch(part -> part.source().compareTo(Source.INTERPOLATED) <= 0);
    Optional<Signature> found =
        fromLibrary(model, composite, LibraryIndex.COMPOSITE, index.of(composite), notes::add);
    Predicate<Signature> better = whole -> !partsFromLibrary || whole.modelVariance() < partsError;
    return found
        .filter(whole -> whole.source() == Source.MEASURED || better.test(whole))
        .map(whole -> signatures.split(whole, composite, known));
  }

  private void addSummaryNotes() {
    String id = index.gpu().id();
    List<String> gpus = index.gpus;
    if (gpus.stream().noneMatch(measured -> GpuCatalogue.sameKernels(measured, id))) {
      String others =
          gpus.isEmpty() ? "" : ", only on " + UserText.printable(String.join(", ", gpus));
      note("The signature library was not used: it has nothing measured on %s%s.", id, others);
      return;
    }
    if (index.staticPower.measured()) {
      double ofFile =
          GpuModel.of(index.gpu()).staticWatts(prices.clockMhz(), prices.temperatureCelsius());
      note(
          "The static power, %.1f W, follows the library's ready power; the GPU's file has %.1f W.",
          device().idleWatts(), ofFile);
    }
    if (launches.stream().allMatch(each -> each.source().compareTo(Source.INTERPOLATED) > 0)) {
      notes.add(
          "No signature of the library is near enough to this work and this operating point to be used.");
    }
    if (index.skipped > 0) {
      notes.add("Signatures measured beside other work, or on a part of the GPU, were not used.");
    }
    Signature whole = signatures.sum(workload, launches, hostWait);
    double isolation =
        whole.modelError().stream()
                .filter(each -> each.factor().endsWith("/isolation"))
                .mapToDouble(whole::energyShiftJoules)
                .sum()
            / whole.energyJoules();
    if (Math.abs(isolation) > NOTABLE_ISOLATION) {
      note(
          "Work that was measured alone meets another clock or cache in this pass. The model puts that at %+.0f%% of the energy, and the"
              + " interval allows for it; measuring a whole layer would settle it.",
          100 * isolation);
    }
  }

  private void note(String pattern, Object... values) {
    notes.add(String.format(Locale.ROOT, pattern, values));
  }

  private static String counted(int count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }
}
