package io.joulegraph.cost.pricing.internal.gpu;

import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** A GPU to borrow from, and how far its numbers may be from those of the borrower. */
record RelatedGpu(GpuModel gpu, Similarity similarity) {
  private static final double WIDEST = 0.6;
  // Ready power grows more slowly than the limit: 48 W at 250, 63 W at 400 and 74 W at 700.
  private static final double READY_POWER_EXPONENT = 0.6;
  private static final double LAW_DRIFT = 0.04;
  private static final double MACHINE_DRIFT = 0.4;
  private static final double SHAPE_ERROR_UNCORRECTED = 0.16;

  /**
   * Standard deviations that borrowing adds: to one parameter, and to whole durations and energies.
   */
  enum Similarity {
    SAME_CHIP(0.06, 0.03, 0.07),
    SAME_ARCHITECTURE(0.2, 0.08, 0.12),
    DISTANT(0.3, 0.12, 0.17);

    private final double parameter;
    private final double time;
    private final double energy;

    Similarity(double parameter, double time, double energy) {
      this.parameter = parameter;
      this.time = time;
      this.energy = energy;
    }
  }

  static RelatedGpu of(GpuModel gpu, String architecture, String chip) {
    GpuModel.Identity identity = gpu.identity();
    if (!chip.isEmpty() && chip.equalsIgnoreCase(identity.chip())) {
      return new RelatedGpu(gpu, Similarity.SAME_CHIP);
    }
    boolean same = family(architecture).equals(family(identity.architecture()));
    return new RelatedGpu(gpu, same ? Similarity.SAME_ARCHITECTURE : Similarity.DISTANT);
  }

  /** The first word of an architecture's name, so that Ada Lovelace is ada. */
  static String family(String architecture) {
    return architecture.toLowerCase(Locale.ROOT).replaceFirst("[ _-].*", "");
  }

  String origin() {
    return "borrowed from " + gpu.id();
  }

  GpuParameters.Entry parameter(GpuParameter parameter, Datasheet borrower) {
    GpuParameters.Entry theirs = gpu.parameters().entry(parameter);
    double value =
        switch (parameter.kind()) {
          case LOGIC_ENERGY -> theirs.value() * ratio(Spec.LOGIC_ENERGY, borrower);
          case MEMORY_ENERGY -> theirs.value() * ratio(Spec.MEMORY_ENERGY, borrower);
          case TIMING, SHARE, LAW, MACHINE -> theirs.value();
          case OWN -> 1;
        };
    double spread =
        switch (parameter.kind()) {
          case TIMING, LOGIC_ENERGY, MEMORY_ENERGY ->
              Math.hypot(theirs.spread(), similarity.parameter);
          // Log-odds move further than logarithms for the same change in a share.
          case SHARE -> Math.hypot(theirs.spread(), 2 * similarity.parameter);
          case LAW -> Math.hypot(theirs.spread(), LAW_DRIFT);
          case MACHINE -> Math.hypot(theirs.spread(), MACHINE_DRIFT);
          case OWN -> similarity.energy;
        };
    String origin = theirs.origin().startsWith("fitted") ? origin() : theirs.origin();
    return new GpuParameters.Entry(
        value, spread, parameter.kind() == GpuParameter.Kind.OWN ? "prior" : origin);
  }

  ClockCurve readyWatts(Datasheet borrower) {
    return gpu.readyWatts()
        .scaled(
            ratio(Spec.BOOST_CLOCK_MHZ, borrower),
            StrictMath.pow(ratio(Spec.POWER_LIMIT_W, borrower), READY_POWER_EXPONENT)
                * gpu.parameters().get(GpuParameter.READY_SCALE),
            origin() + ", scaled by boost clock and power limit");
  }

  ClockCurve volts(Datasheet borrower) {
    return gpu.volts()
        .scaled(ratio(Spec.BOOST_CLOCK_MHZ, borrower), 1, origin() + ", scaled by boost clock");
  }

  /**
   * A correction reflects which kernels cuBLAS or NCCL picks, so it holds for one chip and link.
   */
  Optional<ShapeCorrection> correction(ShapeCorrection.Family family, Datasheet borrower) {
    boolean holds =
        similarity == Similarity.SAME_CHIP
            && (family != ShapeCorrection.Family.COLLECTIVE || sameLink(borrower));
    return Optional.ofNullable(holds ? gpu.corrections().get(family) : null)
        .map(found -> found.origin().startsWith("fitted") ? found.from(origin()) : found);
  }

  /** The relative's errors, widened for the borrower. */
  ModelErrors errors(Datasheet borrower) {
    ModelErrors theirs = gpu.errors();
    Map<KernelClass, ModelErrors.ClassErrors> classes = new EnumMap<>(KernelClass.class);
    double floor = similarity == Similarity.SAME_CHIP ? 0 : SHAPE_ERROR_UNCORRECTED;
    for (KernelClass kernelClass : KernelClass.values()) {
      ModelErrors.ClassErrors of = theirs.of(kernelClass);
      boolean otherLink = kernelClass == KernelClass.COLLECTIVE && !sameLink(borrower);
      classes.put(
          kernelClass,
          new ModelErrors.ClassErrors(
              widened(of.time(), otherLink ? MACHINE_DRIFT : similarity.time),
              widened(of.energy(), similarity.time),
              Math.max(floor, of.shapeTime()),
              Math.max(floor, of.shapeEnergy()),
              borrowed(of.evidence())));
    }
    // The borrower has no measured clocks, so it inherits the relative's extrapolation error at
    // boost.
    double boost = gpu.datasheet().get(Spec.BOOST_CLOCK_MHZ);
    double extrapolation = theirs.clock() * theirs.distanceMhz(boost) / boost;
    return new ModelErrors(
        widened(theirs.time(), similarity.time),
        widened(theirs.energy(), Math.hypot(similarity.energy, extrapolation)),
        Math.max(theirs.staticPower(), 0.1 + similarity.energy),
        Math.max(theirs.host(), MACHINE_DRIFT),
        theirs.clock(),
        borrowed(theirs.hostEvidence()),
        List.of(),
        classes);
  }

  private boolean sameLink(Datasheet borrower) {
    return borrower.hasNvlink() == gpu.datasheet().hasNvlink();
  }

  private double ratio(Spec spec, Datasheet borrower) {
    return borrower.get(spec) / gpu.datasheet().get(spec);
  }

  private static ModelErrors.Evidence borrowed(ModelErrors.Evidence theirs) {
    return theirs == ModelErrors.Evidence.PRIOR ? theirs : ModelErrors.Evidence.BORROWED;
  }

  private static double widened(double error, double drift) {
    return Math.min(WIDEST, Math.hypot(error, drift));
  }
}
