package io.joulegraph.cost.context;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The mechanisms of the entry context, against hand arithmetic. */
public class MechanismsTest {
  private static final double MIB = 1 << 20;

  /** Signatures hold at 60 °C, which 300 W sustain. */
  static final Hardware HEATING =
      Hardware.named("gpu")
          .with("temperature_c", 60)
          .with("ambient_temperature_c", 30)
          .with("thermal_resistance_c_per_w", 0.1)
          .with("thermal_time_s", 10);

  /** A byte from memory costs 1 nJ, and 100 MiB take a second. */
  static final Hardware CACHING =
      Hardware.named("gpu")
          .with("cache_mib", 100)
          .with("memory_gb_per_s", 100 * MIB / 1e9)
          .with("cache_gb_per_s", 200 * MIB / 1e9)
          .with("memory_pj_per_byte", 1000);

  static Activity load(String name, double seconds, double dynamicWatts) {
    return Activity.of(name, Signature.of(50, seconds, seconds * dynamicWatts), Trace.EMPTY);
  }

  static Activity toucher(String name, Trace trace) {
    return Activity.of(name, Signature.of(50, 1, 10).withNoise(0, 0.01), trace);
  }

  private static double exitCelsius(Evaluation evaluation) {
    return evaluation.exits().values().iterator().next().get(Context.TEMPERATURE_C, Double.NaN);
  }

  @Test
  void aDeviceHeatsAndCoolsByItsTimeConstant() {
    Environment gpu = Environment.of(HEATING);
    Evaluation heated = gpu.sequence(List.of(load("hot", 10, 250)), Regime.COLD);
    double hot = 60 - 30 / Math.E;
    assertThat(exitCelsius(heated)).isCloseTo(hot, within(1e-9));
    // The exit context of one run is the entry context of the next. 50 W sustain 35 °C.
    Evaluation cooled = gpu.sequence(List.of(load("rest", 10, 0)), heated.exits().get("device0"));
    assertThat(exitCelsius(cooled)).isCloseTo(35 + (hot - 35) / Math.E, within(1e-9));
  }

  @Test
  void aColdDeviceLeaksLessAndThatCarriesModelError() {
    Hardware leaky = HEATING.with("leakage_w_per_c", 0.3).with("context_error", 0.5);
    Evaluation cold =
        Environment.of(leaky).sequence(List.of(load("short", 1e-6, 250)), Regime.COLD);
    double watts = 50 * Math.exp(-0.3 * 30 / 50);
    assertThat(cold.elements().get(0).signature().staticWatts()).isCloseTo(watts, within(1e-5));
    assertThat(cold.schedule().totals().modelSdJoules())
        .isCloseTo(0.5 * (50 - watts) * 1e-6, withinPercentage(0.01));
  }

  @Test
  void aShortLoopSettlesWhereItsMeanDrawHoldsIt() {
    List<Activity> loop = List.of(load("a", 1e-3, 400), load("b", 3e-3, 0));
    assertThat(exitCelsius(Environment.of(HEATING).sequence(loop, Regime.STEADY)))
        .isCloseTo(30 + 0.1 * 150, within(0.01));
  }

  @Test
  void aLoopThatWouldOverheatIsThrottledToAnEquilibrium() {
    // With stretch x: T = 30 + 0.1·(50 + 750/x) and x = 1 + 0.1·(T − 80), so x = 1.5 and T = 85.
    Hardware throttling = HEATING.with("throttle_temperature_c", 80).with("throttle_per_c", 0.1);
    for (double seconds : new double[] {1e-3, 100}) {
      Evaluation steady =
          Environment.of(throttling).sequence(List.of(load("a", seconds, 750)), Regime.STEADY);
      assertThat(steady.seconds()).isCloseTo(1.5 * seconds, withinPercentage(0.1));
      assertThat(exitCelsius(steady)).isCloseTo(85, within(0.01));
    }
  }

  @Test
  void aReadHitsWhatAnEarlierElementWrote() {
    Activity writer = toucher("writer", Trace.EMPTY.writing("x", 50 * MIB));
    Activity reader = toucher("reader", Trace.EMPTY.reading("x", 50 * MIB));
    Evaluation pair = Environment.of(CACHING).sequence(List.of(writer, reader), Regime.COLD);
    Signature hit = pair.elements().get(1).signature();
    assertThat(hit.dynamicJoules()).isCloseTo(10 - 50 * MIB * 1e-9, within(1e-12));
    // The cache is a quarter of a second quicker, and the reader waits on memory half its time.
    assertThat(hit.seconds()).isCloseTo(1 - 0.25 * 0.5, within(1e-12));
    assertThat(pair.violations(Confidence.DEFAULT))
        .singleElement()
        .satisfies(
            violation -> {
              assertThat(violation.mechanism()).isEqualTo("cache");
              assertThat(violation.composite()).containsExactly("writer", "reader");
            });
  }

  @ParameterizedTest
  @CsvSource({"0, 50", "50, 50", "70, 30", "100, 0", "500, 0"})
  void trafficInBetweenDisplacesIt(double between, double left) {
    Evaluation run =
        Environment.of(CACHING)
            .sequence(
                List.of(
                    toucher("writer", Trace.EMPTY.writing("x", 50 * MIB)),
                    toucher("other", Trace.EMPTY.reading("y", between * MIB)),
                    toucher("reader", Trace.EMPTY.reading("x", 50 * MIB))),
                Regime.COLD);
    assertThat(run.elements().get(2).signature().dynamicJoules())
        .isCloseTo(10 - left * MIB * 1e-9, within(1e-12));
  }

  @Test
  void signaturesFromALoopAreNotCreditedTwice() {
    Environment gpu = Environment.of(CACHING);
    List<Activity> loop =
        gpu.measuredInLoop(
            List.of(
                toucher("writer", Trace.EMPTY.writing("x", 50 * MIB)),
                toucher("reader", Trace.EMPTY.reading("x", 50 * MIB)),
                toucher("flush", Trace.EMPTY.writing("y", 100 * MIB))));
    assertThat(gpu.energyJoules(loop, Regime.STEADY)).isEqualTo(3 * 60);
    // The miss costs its bytes, and a quarter of a second of which half shows.
    assertThat(gpu.energyJoules(List.of(loop.get(0), loop.get(2), loop.get(1)), Regime.STEADY))
        .isCloseTo(3 * 60 + 50 * MIB * 1e-9 + 50 * 0.125, within(1e-9));
  }

  @Test
  void aStepUpInDrawStallsButAStepDownDoesNot() {
    Environment gpu =
        Environment.of(Hardware.named("gpu").with("power_limit_w", 400).with("droop_us", 4));
    Activity low = load("low", 1e-5, 100);
    Activity high = load("high", 1e-5, 300);
    assertThat(gpu.sequence(List.of(low, high), Context.NULL).seconds())
        .isCloseTo(2e-5 + 4e-6 * 200 / 400, within(1e-15));
    assertThat(gpu.sequence(List.of(high, low), Context.NULL).seconds())
        .isCloseTo(2e-5, within(1e-15));
  }

  @Test
  void aRestedLimitLetsTheFirstWindowRunFree() {
    Environment gpu =
        Environment.of(
            Hardware.named("gpu").with("power_limit_w", 400).with("power_limit_window_ms", 20));
    Activity held = load("held", 0.012, 300).withTrace(Trace.EMPTY.with("rested_time_s", 0.010));
    List<Activity> three = List.of(held, held, held);
    assertThat(gpu.sequence(three, Regime.COLD).seconds())
        .isCloseTo(0.010 + 0.010 + 0.012, within(1e-12));
    assertThat(gpu.sequence(three, Regime.STEADY).seconds()).isCloseTo(0.036, within(1e-12));
  }

  @Test
  void everyEffectFadesWithSeparation() {
    Hardware leaky =
        HEATING.with("leakage_w_per_c", 0.3).with("power_limit_w", 400).with("droop_us", 4);
    Environment gpu = Environment.of(leaky);
    double last = Double.POSITIVE_INFINITY;
    for (double gap : new double[] {1, 10, 50, 200}) {
      Function<Double, Signature> following =
          watts ->
              gpu.sequence(
                      List.of(load("first", 5, watts), load("gap", gap, 0), load("probe", 1, 100)),
                      Regime.COLD)
                  .elements()
                  .get(2)
                  .signature();
      double shift =
          Insensitivity.between(following.apply(0.0), following.apply(350.0), Confidence.DEFAULT)
              .shiftJoules();
      assertThat(shift).isLessThan(last);
      last = shift;
    }
    assertThat(last).isLessThan(1e-6);
  }

  /** Each element that starts leaves a fragment, and each fragment costs the next a joule. */
  public static final class Fragmentation implements Mechanism {
    @Override
    public String name() {
      return "fragmentation";
    }

    @Override
    public String cause() {
      return "memory fragments";
    }

    @Override
    public String timescale() {
      return "until a reset";
    }

    @Override
    public String protocol() {
      return "Measure it after a reset.";
    }

    @Override
    public Set<String> figures() {
      return Set.of("fragment_j");
    }

    @Override
    public Optional<State> enter(Hardware hardware, Context entry) {
      double[] fragments = {entry.get("fragments", 0)};
      return !hardware.has("fragment_j")
          ? Optional.empty()
          : Optional.of(
              new State() {
                @Override
                public Effect start(Activity activity) {
                  return new Effect(0, 0, hardware.get("fragment_j", 0) * fragments[0]++, 1);
                }

                @Override
                public void save(Map<String, Double> variables) {
                  variables.put("fragments", fragments[0]);
                }
              });
    }
  }

  @Test
  void aMechanismOnTheClassPathJoinsTheFour() {
    assertThat(Mechanism.installed())
        .extracting(Mechanism::name)
        .containsExactly("thermal", "cache", "power delivery", "contention", "fragmentation");
    Environment gpu = Environment.of(Hardware.named("gpu").with("fragment_j", 1));
    List<Activity> three = Collections.nCopies(3, load("a", 1, 0));
    assertThat(gpu.sequence(three, Regime.COLD).joulesByMechanism())
        .containsExactly(Map.entry("fragmentation", 0.0 + 1 + 2));
    assertThat(gpu.energyJoules(three, Regime.NULL)).isEqualTo(150);
    assertThatThrownBy(() -> gpu.sequence(three, Regime.STEADY))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("no steady state");
  }
}
