package io.joulegraph.cost.context.internal.mechanism;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Trace;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A step up in draw makes the supply droop, and the element stalls in proportion. A power limit
 * acts on a mean over a window, so after a rest work runs for that long as it would without the
 * limit.
 */
public final class PowerDeliveryMechanism implements Mechanism {
  public static final String NAME = "power delivery";
  public static final String LIMIT = "power_limit_w";

  /** The stall after a step as large as the limit. A draw is forgotten over the same time. */
  public static final String DROOP = "droop_us";

  public static final String WINDOW = "power_limit_window_ms";

  /** The signature that a power-limited element has before the limit starts to act. */
  public static final String RESTED_STATIC = "rested_static_w";

  public static final String RESTED_SECONDS = "rested_time_s";
  public static final String RESTED_DYNAMIC = "rested_dynamic_j";

  /** The dynamic draw just before its signature was taken; by default its own, as in a loop. */
  private static final String PRIOR_DRAW = "prior_draw_w";

  private static final String DRAW = "draw_w";
  private static final String REST = "rested_s";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public String cause() {
    return "a step in draw makes the supply droop, and the power limit lags behind the load";
  }

  @Override
  public String timescale() {
    return "microseconds, and milliseconds for the limit";
  }

  @Override
  public String protocol() {
    return "Time it after work of low and of high draw, with a fast power probe across the boundary.";
  }

  @Override
  public Set<String> figures() {
    return Set.of(LIMIT, DROOP, WINDOW);
  }

  @Override
  public Set<String> quantities() {
    return Set.of(RESTED_STATIC, RESTED_SECONDS, RESTED_DYNAMIC, PRIOR_DRAW);
  }

  @Override
  public Context cold(Hardware hardware) {
    return Context.NULL.with(DRAW, 0).with(REST, hardware.get(WINDOW, 0) * 1e-3);
  }

  @Override
  public Optional<State> enter(Hardware hardware, Context entry) {
    return hardware.has(LIMIT) ? Optional.of(new Supply(hardware, entry)) : Optional.empty();
  }

  private static final class Supply implements State {
    private final double limit;
    private final double droopSeconds;
    private final double windowSeconds;
    private @Nullable Double draw;
    private double rest;
    private boolean anyStarted;

    Supply(Hardware hardware, Context entry) {
      limit = hardware.get(LIMIT, 1);
      droopSeconds = hardware.get(DROOP, 0) * 1e-6;
      windowSeconds = hardware.get(WINDOW, 0) * 1e-3;
      draw = entry.variables().get(DRAW);
      rest = entry.get(REST, 0);
    }

    @Override
    public Effect start(Activity activity) {
      double own = activity.dynamicWatts();
      double measured = activity.trace().get(PRIOR_DRAW, own);
      double step = step(own, draw == null ? measured : draw) - step(own, measured);
      Effect droop = new Effect(0, droopSeconds * step, 0, anyStarted ? 1 : 0);
      anyStarted = true;
      draw = own;
      return rest > 0 ? droop.plus(rested(activity)) : droop;
    }

    private double step(double own, double before) {
      return Math.min(1, Math.max(0, own - before) / limit);
    }

    private Effect rested(Activity activity) {
      Signature held = activity.signature();
      Trace trace = activity.trace();
      double seconds = trace.get(RESTED_SECONDS, held.seconds());
      double share = seconds > rest ? rest / seconds : 1;
      return new Effect(
          share * (trace.get(RESTED_STATIC, held.staticWatts()) - held.staticWatts()),
          share * (seconds - held.seconds()),
          share * (trace.get(RESTED_DYNAMIC, held.dynamicJoules()) - held.dynamicJoules()),
          0);
    }

    @Override
    public double elapse(double seconds, double staticWatts, double dynamicWatts, boolean busy) {
      if (!busy) {
        draw =
            draw == null || droopSeconds == 0 ? 0 : draw * StrictMath.exp(-seconds / droopSeconds);
      }
      rest = busy ? Math.max(0, rest - seconds) : Math.min(windowSeconds, rest + seconds);
      return 0;
    }

    @Override
    public void save(Map<String, Double> variables) {
      if (draw != null) {
        variables.put(DRAW, draw);
      }
      variables.put(REST, rest);
    }

    @Override
    public Trace measuredHere(Activity activity) {
      return draw == null ? activity.trace() : activity.trace().with(PRIOR_DRAW, draw);
    }
  }
}
