package io.joulegraph.passes.internal.execute.context;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.Trace;
import io.joulegraph.cost.context.internal.mechanism.PowerDeliveryMechanism;
import io.joulegraph.cost.context.internal.mechanism.ThermalMechanism;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.execute.schedule.Stage;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** What the mechanisms of context need to know of one stage. */
final class StageContext {
  private final Prices sustained;
  private final Prices rested;

  StageContext(Stage stage) {
    sustained = stage.prices().model();
    rested = stage.prices().rested();
  }

  /** A loop of the iteration holds the stage at the temperature that it was priced at. */
  static Hardware hardware(IterationEstimate plain, Stage stage) {
    double seconds = plain.schedule().seconds() * (double) stage.device().replicas();
    return ThermalMechanism.settlingAt(
        Hardware.of(stage.gpu())
            .with(Context.TEMPERATURE_C, stage.prices().model().temperatureCelsius()),
        seconds > 0 ? plain.joules(stage.index()) / seconds : 0);
  }

  static List<String> assumptions(IterationEstimate plain, Regime regime) {
    double error = Hardware.of(plain.stages().get(0).gpu()).get(Hardware.CONTEXT_ERROR, 0);
    return List.of(
        regime == Regime.COLD
            ? "One run from ambient temperature, with an empty cache and a rested power limit, but no start-up work."
            : "The signatures already hold a sustained loop, so only changes within one iteration are added.",
        "The effects of context rest on priors, each with a standard deviation of "
            + Math.round(100 * error)
            + "%, and were never checked on a GPU.");
  }

  /** Where the power limit throttles, adds what the work would cost before the limit takes hold. */
  Trace withRestedPrices(Trace trace, Signature own, Workload work) {
    if (!sustained.throttled() || own.seconds() == 0) {
      return trace;
    }
    ToDoubleFunction<ToDoubleFunction<Signature>> changed =
        part ->
            part.applyAsDouble(own)
                * sum(work, element -> part.applyAsDouble(rested.signature(element)))
                / Math.max(
                    Double.MIN_NORMAL,
                    sum(work, element -> part.applyAsDouble(sustained.signature(element))));
    return trace
        .with(PowerDeliveryMechanism.RESTED_STATIC, changed.applyAsDouble(Signature::staticWatts))
        .with(PowerDeliveryMechanism.RESTED_SECONDS, changed.applyAsDouble(Signature::seconds))
        .with(
            PowerDeliveryMechanism.RESTED_DYNAMIC, changed.applyAsDouble(Signature::dynamicJoules));
  }

  static double sum(Workload work, ToDoubleFunction<Element> quantity) {
    return work.launches().stream()
        .mapToDouble(each -> each.count() * quantity.applyAsDouble(each.element()))
        .sum();
  }
}
