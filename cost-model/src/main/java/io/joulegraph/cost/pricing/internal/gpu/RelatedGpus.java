package io.joulegraph.cost.pricing.internal.gpu;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/** The GPUs that a file borrows from. Each part comes from the one with the least error in it. */
final class RelatedGpus {
  private final Supplier<List<RelatedGpu>> finder;
  private List<RelatedGpu> found = List.of();

  /** The finder runs only if something is borrowed, and gives at least one relative. */
  RelatedGpus(Supplier<List<RelatedGpu>> finder) {
    this.finder = finder;
  }

  RelatedGpu first() {
    return all().get(0);
  }

  /** The ids of those that have been borrowed from. */
  List<String> used() {
    return found.stream().map(relative -> relative.gpu().id()).toList();
  }

  GpuParameters.Entry parameter(GpuParameter parameter, Datasheet borrower) {
    // Energy parameters trade off against each other in a fit, so they are borrowed as a set.
    List<GpuParameter> together =
        parameter.isEnergy()
            ? Arrays.stream(GpuParameter.values()).filter(GpuParameter::isEnergy).toList()
            : List.of(parameter);
    ToDoubleFunction<RelatedGpu> totalSpread =
        relative ->
            together.stream()
                .mapToDouble(each -> relative.parameter(each, borrower).spread())
                .sum();
    return Collections.min(all(), Comparator.comparingDouble(totalSpread))
        .parameter(parameter, borrower);
  }

  Optional<ShapeCorrection> correction(ShapeCorrection.Family family, Datasheet borrower) {
    return all().stream().flatMap(each -> each.correction(family, borrower).stream()).findFirst();
  }

  ModelErrors errors(Datasheet borrower) {
    List<ModelErrors> offers = all().stream().map(each -> each.errors(borrower)).toList();
    Map<KernelClass, ModelErrors.ClassErrors> classes = new EnumMap<>(KernelClass.class);
    for (KernelClass kernelClass : KernelClass.values()) {
      classes.put(
          kernelClass,
          Collections.min(
              offers.stream().map(offer -> offer.of(kernelClass)).toList(),
              Comparator.comparingDouble(of -> of.time() + of.energy())));
    }
    ModelErrors best = Collections.min(offers, Comparator.comparingDouble(ModelErrors::energy));
    return new ModelErrors(
        best.time(),
        best.energy(),
        best.staticPower(),
        best.host(),
        best.clock(),
        Collections.max(offers.stream().map(ModelErrors::hostEvidence).toList()),
        List.of(),
        classes);
  }

  private List<RelatedGpu> all() {
    if (found.isEmpty()) {
      found = finder.get();
    }
    return found;
  }
}
