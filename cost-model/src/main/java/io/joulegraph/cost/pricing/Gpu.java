package io.joulegraph.cost.pricing;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.gpu.Catalogue;
import io.joulegraph.cost.internal.gpu.Datasheet;
import io.joulegraph.cost.internal.gpu.Figure;
import io.joulegraph.cost.internal.gpu.GpuFile;
import io.joulegraph.cost.internal.gpu.GpuModel;
import io.joulegraph.cost.internal.gpu.KernelClass;
import io.joulegraph.cost.internal.gpu.ModelErrors;
import io.joulegraph.cost.internal.kernel.Setting;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** A GPU that elements can be priced on. It is immutable and safe across threads. */
public final class Gpu {
  private final GpuModel model;

  Gpu(GpuModel model) {
    this.model = model;
  }

  /** A shipped GPU by its id, its short name or the name that nvidia-smi prints, in any case. */
  public static Gpu named(String name) {
    return new Gpu(Catalogue.named(name));
  }

  /** The GPU that a YAML or JSON file describes. */
  public static Gpu read(Path file) {
    return new Gpu(GpuFile.read(file));
  }

  /** The shipped GPUs. */
  public static List<Gpu> all() {
    return Catalogue.all().stream().map(Gpu::new).toList();
  }

  GpuModel model() {
    return model;
  }

  public String id() {
    return model.id();
  }

  public String name() {
    return model.identity().name();
  }

  public long memoryBytes() {
    return Math.round(model.datasheet().get(Figure.MEMORY_GIB) * (1L << 30));
  }

  public double boostClockMhz() {
    return model.datasheet().get(Figure.BOOST_CLOCK_MHZ);
  }

  public double powerLimitWatts() {
    return model.datasheet().get(Figure.POWER_LIMIT_W);
  }

  /** {@link Source#FITTED} if energy was measured on this GPU, else {@link Source#DATASHEET}. */
  public Source source() {
    boolean measured =
        model.errors().classes().values().stream()
            .anyMatch(of -> of.evidence() == ModelErrors.Evidence.ENERGY);
    return measured ? Source.FITTED : Source.DATASHEET;
  }

  /** The measurements of this GPU that were fitted, in words; empty if there are none. */
  public String basis() {
    return model.identity().basis();
  }

  /** The ids of the GPUs that it borrows from. */
  public List<String> relatives() {
    return model.identity().relatives();
  }

  /** The relative standard deviation of the dynamic energy of 16-bit products of many shapes. */
  public double typicalError() {
    return Math.hypot(model.errors().energy(), model.errors().of(KernelClass.PRODUCT).energy());
  }

  /**
   * Solves for the clock that the workload sustains.
   *
   * @throws BadInputException if the GPU cannot be run at that point
   */
  public Prices price(Workload workload, OperatingPoint point) {
    Datasheet datasheet = model.datasheet();
    Setting setting =
        Setting.of(
            datasheet,
            point.clockMhz(),
            point.powerLimitWatts(),
            point.temperatureCelsius(),
            point.burst());
    double slowest = datasheet.get(Figure.MIN_CLOCK_MHZ);
    require("clock", setting.clockMhz(), slowest, boostClockMhz(), " MHz");
    double hottest = datasheet.get(Figure.MAX_TEMPERATURE_C);
    require("temperature", setting.temperatureCelsius(), 0, hottest, " °C");
    double floor = model.leastPowerLimitWatts(setting.temperatureCelsius());
    require("power limit", setting.powerLimitWatts(), floor, powerLimitWatts(), " W");
    return new Prices(model, workload, setting);
  }

  private void require(String what, double value, double least, double most, String unit) {
    if (!(value >= least && value <= most)) {
      throw new BadInputException(
          String.format(
              Locale.ROOT,
              "A %s of %s%s is out of range for %s. Give one from %.0f to %.0f%s.",
              what,
              String.valueOf(value).replaceFirst("\\.0$", ""),
              unit,
              id(),
              least,
              most,
              unit));
    }
  }

  @Override
  public String toString() {
    return id();
  }
}
