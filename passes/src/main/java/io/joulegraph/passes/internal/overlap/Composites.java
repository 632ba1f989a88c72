package io.joulegraph.passes.internal.overlap;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.library.LibraryPrices;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.library.internal.pricing.IndexedLibrary;
import io.joulegraph.passes.internal.routine.Instruction;
import io.joulegraph.passes.internal.routine.Routine;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What a signature library knows of one routine only from the order of its kernels: measured
 * layers, and kernels measured after their predecessors.
 *
 * @param signatures by place among the routine's instructions
 * @param hostWait the wait for an eager host that no composite includes
 */
record Composites(
    Map<Integer, Signature> signatures, Signature hostWait, List<String> assumptions) {
  /** Whether the library has anything that depends on order. */
  static boolean areIn(SignatureLibrary library) {
    return IndexedLibrary.of(library).data().entries().stream()
        .anyMatch(Composites::dependsOnOrder);
  }

  private static boolean dependsOnOrder(LibraryData.Entry entry) {
    return !entry.isKernel()
        || entry.contexts().stream().anyMatch(each -> !each.context().after().isEmpty());
  }

  /** Empty if none of them occurs in the routine. */
  static Optional<Composites> of(
      Routine routine, SignatureLibrary library, StageGpu hardware, double staticWatts) {
    List<Integer> places = new ArrayList<>();
    List<Launches> launches = new ArrayList<>();
    for (int place = 0; place < routine.instructions().size(); place++) {
      if (routine.instructions().get(place) instanceof Instruction.Run run) {
        places.add(place);
        launches.add(new Launches(run.element(), run.count()));
      }
    }
    if (places.isEmpty()) {
      return Optional.empty();
    }
    // A launch that never runs is part of no composite, so it shows the element's price alone.
    Map<Element, Integer> alone = new HashMap<>();
    for (Launches each : List.copyOf(launches)) {
      if (alone.putIfAbsent(each.element(), launches.size()) == null) {
        launches.add(new Launches(each.element(), 0));
      }
    }
    LibraryPrices prices =
        library.price(
            hardware.gpu(), new Workload(launches, routine.hostOperators()), hardware.point());
    Map<Integer, Signature> covered = new HashMap<>();
    for (int index = 0; index < places.size(); index++) {
      Signature found = prices.launches().get(index);
      int twin = alone.getOrDefault(launches.get(index).element(), index);
      if (!found.equals(prices.launches().get(twin))) {
        covered.put(places.get(index), at(staticWatts, found));
      }
    }
    return covered.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new Composites(covered, at(staticWatts, prices.hostWait()), prices.assumptions()));
  }

  /** A stage has one static power, which follows all its routines. The energy is kept whole. */
  private static Signature at(double staticWatts, Signature signature) {
    return new Signature(
        staticWatts,
        signature.seconds(),
        Math.max(0, signature.energyJoules() - staticWatts * signature.seconds()),
        signature.timeVariance(),
        signature.dynamicVariance(),
        signature.modelError(),
        signature.source());
  }
}
