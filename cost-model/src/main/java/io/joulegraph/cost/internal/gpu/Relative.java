package io.joulegraph.cost.internal.gpu;

import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** A GPU to borrow from, and how far its numbers may be from those of the borrower. */
record Relative(GpuModel gpu, Kinship kinship) {
  private static final double WIDEST = 0.6;
  // Ready power grows more slowly than the limit: 48 W at 250, 63 W at 400 and 74 W at 700.
  private static final double READY_POWER_EXPONENT = 0.6;
  private static final double LAW_DRIFT = 0.04;
  private static final double MACHINE_DRIFT = 0.4;
  private static final double SHAPE_ERROR_UNCORRECTED = 0.16;

  /**
   * Standard deviations that borrowing adds: to one parameter, and to whole durations and energies.
   */
  enum Kinship {
    SAME_CHIP(0.06, 0.03, 0.07),
    SAME_ARCHITECTURE(0.2, 0.08, 0.12),
    DISTANT(0.3, 0.12, 0.17);

    private final double parameter;
    private final double time;
    private final double energy;

    Kinship(double parameter, double time, double energy) {
      this.parameter = parameter;
      this.time = time;
      this.energy = energy;
    }
  }

  static Relative of(GpuModel gpu, String architecture, String chip) {
    GpuModel.Identity identity = gpu.identity();
    if (!chip.isEmpty() && chip.equalsIgnoreCase(identity.chip())) {
      return new Relative(gpu, Kinship.SAME_CHIP);
    }
    boolean same = family(architecture).equals(family(identity.architecture()));
    return new Relative(gpu, same ? Kinship.SAME_ARCHITECTURE : Kinship.DISTANT);
  }

  /** The first word of an architecture's name, so that Ada Lovelace is ada. */
  static String family(String architecture) {
    return architecture.toLowerCase(Locale.ROOT).replaceFirst("[ _-].*", "");
  }

  String origin() {
    return "borrowed from " + gpu.id();
  }

  Parameters.Belief parameter(Parameter parameter, Datasheet borrower) {
    Parameters.Belief theirs = gpu.parameters().belief(parameter);
    double value =
        switch (parameter.kind()) {
          case LOGIC_ENERGY -> theirs.value() * ratio(Figure.LOGIC_ENERGY, borrower);
          case MEMORY_ENERGY -> theirs.value() * ratio(Figure.MEMORY_ENERGY, borrower);
          case TIMING, SHARE, LAW, MACHINE -> theirs.value();
          case OWN -> 1;
        };
    double spread =
        switch (parameter.kind()) {
          case TIMING, LOGIC_ENERGY, MEMORY_ENERGY ->
              Math.hypot(theirs.spread(), kinship.parameter);
          // Log-odds move further than logarithms for the same change in a share.
          case SHARE -> Math.hypot(theirs.spread(), 2 * kinship.parameter);
          case LAW -> Math.hypot(theirs.spread(), LAW_DRIFT);
          case MACHINE -> Math.hypot(theirs.spread(), MACHINE_DRIFT);
          case OWN -> kinship.energy;
        };
    String origin = theirs.origin().startsWith("fitted") ? origin() : theirs.origin();
    return new Parameters.Belief(
        value, spread, parameter.kind() == Parameter.Kind.OWN ? "prior" : origin);
  }

  Curve readyWatts(Datasheet borrower) {
    return gpu.readyWatts()
        .stretched(
            ratio(Figure.BOOST_CLOCK_MHZ, borrower),
            StrictMath.pow(ratio(Figure.POWER_LIMIT_W, borrower), READY_POWER_EXPONENT)
                * gpu.parameters().get(Parameter.READY_SCALE),
            origin() + ", scaled by boost clock and power limit");
  }

  Curve volts(Datasheet borrower) {
    return gpu.volts()
        .stretched(
            ratio(Figure.BOOST_CLOCK_MHZ, borrower), 1, origin() + ", scaled by boost clock");
  }

  /** A correction follows a library's choice of kernels, which holds for one chip and one link. */
  Optional<Correction> correction(Correction.Family kind, Datasheet borrower) {
    boolean holds =
        kinship == Kinship.SAME_CHIP
            && (kind != Correction.Family.COLLECTIVE
                || borrower.hasNvlink() == gpu.datasheet().hasNvlink());
    return Optional.ofNullable(holds ? gpu.corrections().get(kind) : null)
        .map(found -> found.origin().startsWith("fitted") ? found.from(origin()) : found);
  }

  /** The relative's errors, widened for the borrower. */
  ModelErrors errors(Datasheet borrower) {
    ModelErrors theirs = gpu.errors();
    Map<KernelClass, ModelErrors.OfClass> classes = new EnumMap<>(KernelClass.class);
    theirs
        .classes()
        .forEach(
            (kernelClass, of) -> {
              boolean otherLink =
                  kernelClass == KernelClass.COLLECTIVE
                      && borrower.hasNvlink() != gpu.datasheet().hasNvlink();
              double floor = kinship == Kinship.SAME_CHIP ? 0 : SHAPE_ERROR_UNCORRECTED;
              classes.put(
                  kernelClass,
                  new ModelErrors.OfClass(
                      widened(of.time(), otherLink ? MACHINE_DRIFT : kinship.time),
                      widened(of.energy(), kinship.time),
                      Math.max(floor, of.shapeTime()),
                      Math.max(floor, of.shapeEnergy()),
                      borrowed(of.evidence())));
            });
    // The borrower has no measured clock to be far from, so it takes over the relative's doubt at
    // boost.
    double boost = gpu.datasheet().get(Figure.BOOST_CLOCK_MHZ);
    double extrapolation = theirs.clock() * theirs.distanceMhz(boost) / boost;
    return new ModelErrors(
        widened(theirs.time(), kinship.time),
        widened(theirs.energy(), Math.hypot(kinship.energy, extrapolation)),
        Math.max(theirs.staticPower(), 0.1 + kinship.energy),
        Math.max(theirs.host(), MACHINE_DRIFT),
        theirs.clock(),
        borrowed(theirs.hostEvidence()),
        List.of(),
        classes);
  }

  double ratio(Figure figure, Datasheet borrower) {
    return borrower.get(figure) / gpu.datasheet().get(figure);
  }

  private static ModelErrors.Evidence borrowed(ModelErrors.Evidence theirs) {
    return theirs == ModelErrors.Evidence.PRIOR ? theirs : ModelErrors.Evidence.BORROWED;
  }

  private static double widened(double error, double drift) {
    return Math.min(WIDEST, Math.hypot(error, drift));
  }
}
