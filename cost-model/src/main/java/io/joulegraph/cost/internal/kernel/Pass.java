package io.joulegraph.cost.internal.kernel;

import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.gpu.Correction;
import io.joulegraph.cost.internal.gpu.Figure;
import io.joulegraph.cost.internal.gpu.GpuModel;
import io.joulegraph.cost.internal.gpu.Parameter;
import java.util.ArrayList;
import java.util.List;

/** The demands of a whole workload, which share one power limit and one host. */
public final class Pass {
  private static final int MOST_STEPS = 60;
  private static final double POWER_TOLERANCE = 1e-9;

  private final Machine machine;
  private final Demand[] demands;
  private final double[] counts;
  private final double hostSeconds;
  private final double gapSeconds;

  /**
   * The pass at one clock.
   *
   * @param waitSeconds for which the GPU has no kernel to run
   */
  public record Totals(
      Clocked clocked, double kernelSeconds, double waitSeconds, double dynamicJoules) {
    public double seconds() {
      return kernelSeconds + waitSeconds;
    }

    public double joules() {
      return clocked.staticWatts() * seconds() + dynamicJoules;
    }

    private double watts() {
      return clocked.staticWatts() + (seconds() > 0 ? dynamicJoules / seconds() : 0);
    }
  }

  /** The shifts are the corrections of the workload's launches, in their order. */
  public Pass(GpuModel gpu, int multiprocessors, Workload workload, List<Correction.Shift> shifts) {
    List<Workload.Launches> launches = workload.launches();
    machine = new Machine(gpu, multiprocessors, crowded(gpu, launches));
    demands = new Demand[launches.size()];
    counts = new double[launches.size()];
    double kernels = 0;
    double libraryCalls = 0;
    for (int index = 0; index < demands.length; index++) {
      Element element = launches.get(index).element();
      demands[index] =
          machine.physicalDemand(element).shifted(shifts.get(index), machine.crowded());
      counts[index] = launches.get(index).count();
      kernels += counts[index];
      if (element instanceof MatrixProduct || element instanceof Convolution) {
        libraryCalls += counts[index];
      }
    }
    // An operator calls the library once, even if that runs a product for every time step.
    libraryCalls = Math.min(libraryCalls, (double) workload.hostOperators());
    double scale = workload.hostOperators() > 0 ? Machine.MICRO : 0;
    gapSeconds = scale * kernels * machine.parameter(Parameter.EAGER_GAP_US);
    hostSeconds =
        scale
            * machine.parameter(Parameter.HOST_SLOWNESS)
            * (workload.hostOperators() * machine.parameter(Parameter.HOST_OPERATOR_US)
                + kernels * machine.parameter(Parameter.HOST_LAUNCH_US)
                + libraryCalls * machine.parameter(Parameter.HOST_LIBRARY_US));
  }

  public static Pass of(GpuModel gpu, Workload workload) {
    return new Pass(gpu, gpu.datasheet().multiprocessors(), workload, shifts(gpu, workload));
  }

  public static List<Correction.Shift> shifts(GpuModel gpu, Workload workload) {
    List<Correction.Shift> shifts = new ArrayList<>();
    for (Workload.Launches launches : workload.launches()) {
      shifts.add(ShapeFeatures.shift(gpu, launches.element()));
    }
    return shifts;
  }

  public Machine machine() {
    return machine;
  }

  /** The demand of the workload's launches at that index. */
  public Demand demand(int index) {
    return demands[index];
  }

  /** How long the host needs to queue the whole pass. */
  public double hostSeconds() {
    return hostSeconds;
  }

  /** The pass at the highest clock that keeps its mean draw within the limit. */
  public Totals solve(Setting setting) {
    Totals physical = sustained(setting);
    Clocked clocked =
        physical.clocked().withSpare(setting.ceilingWatts(machine.gpu()) - physical.watts());
    double joules = 0;
    for (int index = 0; index < demands.length; index++) {
      joules += counts[index] * clocked.dynamicJoules(demands[index]);
    }
    return new Totals(clocked, physical.kernelSeconds(), physical.waitSeconds(), joules);
  }

  /** The limit acts on the physical energy, before any correction of it. */
  private Totals sustained(Setting setting) {
    GpuModel gpu = machine.gpu();
    double ceiling = setting.ceilingWatts(gpu);
    double temperature = setting.temperatureCelsius();
    Totals high = at(Clocked.at(gpu, setting.clockMhz(), temperature));
    if (high.watts() <= ceiling) {
      return high;
    }
    double slowest = Math.min(setting.clockMhz(), gpu.datasheet().get(Figure.MIN_CLOCK_MHZ));
    Totals low = at(Clocked.at(gpu, slowest, temperature));
    if (low.watts() > ceiling) {
      double spare = Math.max(ceiling - low.clocked().staticWatts(), 0.01 * ceiling);
      return at(low.clocked().stretched(low.dynamicJoules() / spare / low.kernelSeconds()));
    }
    // False position with the Illinois step. It is written out because the answer must be the end
    // of the bracket that is within the limit, and no estimate should wait for a solver to load.
    double under = low.watts() - ceiling;
    double over = high.watts() - ceiling;
    int lastSide = 0;
    for (int step = 0;
        step < MOST_STEPS && ceiling - low.watts() > POWER_TOLERANCE * ceiling;
        step++) {
      double clock =
          (low.clocked().clockMhz() * over - high.clocked().clockMhz() * under) / (over - under);
      Totals middle = at(Clocked.at(gpu, clock, temperature));
      double excess = middle.watts() - ceiling;
      if (excess > POWER_TOLERANCE * ceiling) {
        high = middle;
        over = excess;
        under /= lastSide > 0 ? 2 : 1;
        lastSide = 1;
      } else {
        low = middle;
        under = excess;
        over /= lastSide < 0 ? 2 : 1;
        lastSide = -1;
      }
    }
    return low;
  }

  private Totals at(Clocked clocked) {
    double seconds = 0;
    double joules = 0;
    for (int index = 0; index < demands.length; index++) {
      seconds += counts[index] * clocked.seconds(demands[index]);
      joules += counts[index] * clocked.physicalJoules(demands[index]);
    }
    // The host queues ahead of the GPU, so the slower of the two sets the pace.
    return new Totals(clocked, seconds, Math.max(gapSeconds, hostSeconds - seconds), joules);
  }

  /** Whether several kernels, together, have more weights and results than L2 holds. */
  private static boolean crowded(GpuModel gpu, List<Workload.Launches> launches) {
    double weights = 0;
    for (Workload.Launches each : launches) {
      if (each.element() instanceof MatrixProduct product) {
        weights += (double) each.count() * (product.rightBytes() + (double) product.outputBytes());
      } else if (each.element() instanceof Convolution convolution) {
        weights +=
            (double) each.count()
                * (convolution.weightBytes() + (double) convolution.outputBytes());
      }
    }
    return launches.size() > 1 && weights > gpu.datasheet().l2Bytes();
  }
}
