package io.joulegraph.cost.pricing;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuCatalogue;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileReader;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;
import io.joulegraph.cost.pricing.internal.gpu.ModelErrors;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import io.joulegraph.cost.pricing.internal.kernel.GpuSettings;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** A GPU that elements can be priced on. It is immutable and safe across threads. */
public class Gpu {
  /** Only joulegraph extends this class. Get a GPU from {@link #named} or {@link #read}. */
  protected Gpu() {}

  /** A shipped GPU by its id, its short name or the name that nvidia-smi prints, in any case. */
  public static Gpu named(String name) {
    return GpuCatalogue.named(name);
  }

  /** The GPU that a YAML or JSON file describes. */
  public static Gpu read(Path file) {
    return GpuFileReader.read(file);
  }

  /** The shipped GPUs, without the variants that differ only in the size of their memory. */
  public static List<Gpu> all() {
    return List.copyOf(GpuCatalogue.all());
  }

  private GpuModel model() {
    return GpuModel.of(this);
  }

  public String id() {
    return model().identity().id();
  }

  public String name() {
    return model().identity().name();
  }

  public long memoryBytes() {
    return Math.round(model().datasheet().get(Spec.MEMORY_GIB) * (1L << 30));
  }

  public double boostClockMhz() {
    return model().datasheet().get(Spec.BOOST_CLOCK_MHZ);
  }

  public double powerLimitWatts() {
    return model().datasheet().get(Spec.POWER_LIMIT_W);
  }

  /** {@link Source#FITTED} if energy was measured on this GPU, else {@link Source#DATASHEET}. */
  public Source source() {
    boolean measured =
        model().errors().classes().values().stream()
            .anyMatch(errors -> errors.evidence() == ModelErrors.Evidence.ENERGY);
    return measured ? Source.FITTED : Source.DATASHEET;
  }

  /** The measurements of this GPU that were fitted, in words; empty if there are none. */
  public String basis() {
    return model().identity().basis();
  }

  /** The ids of the GPUs that it borrows from. */
  public List<String> relatives() {
    return model().identity().relatives();
  }

  /** The relative standard deviation of the dynamic energy of 16-bit products of many shapes. */
  public double typicalError() {
    return Math.hypot(model().errors().energy(), model().errors().of(KernelClass.PRODUCT).energy());
  }

  /**
   * Solves for the clock that the workload sustains.
   *
   * @throws BadInputException if the GPU cannot be run at that point
   */
  public Prices price(Workload workload, OperatingPoint point) {
    Datasheet datasheet = model().datasheet();
    GpuSettings settings = GpuSettings.of(datasheet, point);
    double slowest = datasheet.get(Spec.MIN_CLOCK_MHZ);
    require("clock", settings.clockMhz(), slowest, boostClockMhz(), " MHz");
    double hottest = datasheet.get(Spec.MAX_TEMPERATURE_C);
    require("temperature", settings.temperatureCelsius(), 0, hottest, " °C");
    double floor = model().leastPowerLimitWatts(settings.temperatureCelsius());
    require("power limit", settings.powerLimitWatts(), floor, powerLimitWatts(), " W");
    return new Prices(model(), workload, settings);
  }

  private void require(String what, double value, double least, double most, String unit) {
    if (!(value >= least && value <= most)) {
      String given = String.valueOf(value).replaceFirst("\\.0$", "") + unit;
      String range = String.format(Locale.ROOT, "%.0f to %.0f%s", least, most, unit);
      throw new BadInputException(
          "A %s of %s is out of range for %s. Give one from %s."
              .formatted(what, given, id(), range));
    }
  }

  @Override
  public String toString() {
    return id();
  }
}
