package io.joulegraph.cost.measurement.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.measurement.internal.Measurements.KernelRun;
import io.joulegraph.cost.measurement.internal.Measurements.ModelSpec;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MeasurementCsvTest {
  private static final String GEMM = "gemm bf16 m=1 n=2 k=3";

  private static Measurements parse(String text) {
    return MeasurementCsv.parse(
        text.replace("GEMM", GEMM).replace("\\n", "\n"), Path.of("lab", "m.csv"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "gpu,element,time_ms,power_w,set_clock_mhz\nh100,GEMM,1.125,200,1410",
        "sep=;\nTuesday's \"run\n\nGPU;Element;Time (ms);Power [W];Set clock MHz;\n;;;\nh100;GEMM;1,125;200,0;1 410;\n",
        "gpu\tnote\telement\ttime_us\tenergy_mj\tset_clock_mhz\n# warm\nh100\t\tGEMM\t1125\t225\t1,410.0",
        "\"gpu\", \"element\", \"time_s\", \"energy_j\", set_clock_mhz\n\"h100\", \"GEMM\", \"0,001125\", 2.25E-1, 1410"
      })
  void readsAsPeopleSave(String text) {
    KernelRun run = parse(text).kernels().get(0);
    assertThat(run.element()).isEqualTo(MatrixProduct.of(1, 1, 2, 3, Precision.BF16));
    assertThat(run.reading().seconds()).isCloseTo(1.125e-3, within(1e-15));
    assertThat(run.reading().joules().getAsDouble()).isCloseTo(200 * 1.125e-3, within(1e-12));
    assertThat(run.conditions().setClockMegahertz()).hasValue(1410);
  }

  @Test
  void carriesEveryKindOfRow() {
    Measurements all =
        parse(
            """
        gpu,element,model,dims,dtype,runtime,scope,time_ms,power_w,voltage_mv,load,cache,beside,operator
        a10,ready,,,,,,,40,750
        a10,,..\\bert.onnx,batch=8 sequence=128,bf16,Eager,layer.0,2,100
        a10,GEMM,,,,,,1,N/A,,burst,cold,send bytes=4
        a10,GEMM + send bytes=4,,,,,,3,100
        """);
    assertThat(all.readyPower().get(0).volts()).hasValue(0.75);
    assertThat(all.models().get(0).model())
        .isEqualTo(
            new ModelSpec(
                Path.of("bert.onnx"),
                Map.of("batch", 8L, "sequence", 128L),
                Optional.of(Precision.BF16),
                "eager",
                "layer.0"));
    KernelRun kernel = all.kernels().get(0);
    assertThat(kernel.reading().joules()).isEmpty();
    assertThat(kernel.conditions().sustained()).isFalse();
    assertThat(kernel.conditions().context())
        .isEqualTo(
            new RunContext(
                RunContext.Cache.COLD,
                List.of(),
                List.of(new PointToPoint(4, Link.WITHIN_NODE)),
                1));
    assertThat(all.workloads().get(0).workload().launches()).hasSize(2);
    assertThat(all.warnings()).singleElement().asString().contains("'operator'");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "title\\ngpu,element,time_ms,note\\n\\na,GEMM,1,\"two\\nlines\"\\na,GEMM,-1|line 6: time_ms must be from",
        "gpu,element,time_ms\\na,GEMM,1,5|line 2: the row has 4 cells",
        "gpu,element,time_ms\\na,GEMM,\"1,500\"|line 2: time_ms is '1,500', which could",
        "gpu;element;time_ms\\na;GEMM;0,5\\na;GEMM;1.500|line 3: time_ms is '1.500', which could",
        "gpu,element,time_ms\\na,GEMM,inf|line 2: time_ms must be a finite number",
        "gpu,element,time_ms\\na,GEMM,1\\na,\"GEMM,1|line 3: a quoted cell",
        "gpu,element,time_ms,power_w,energy_j\\na,GEMM,1,100,100|line 2: the energy is not",
        "gpu,element,time|line 1: unknown column 'time'. Did you mean time_s or time_ms or time_us?",
        "gpu,element,clock_mhz|line 1: unknown column 'clock_mhz'. Did you mean",
        "gpu,model,time_ms\\na,m.onnx,1|line 2: a model row needs a runtime",
        "format_version,gpu,element,tim\\n2,a,GEMM,1|line 2: the file has format_version 2"
      })
  void aBadRowIsNamedByItsLine(String text, String message) {
    assertThatThrownBy(() -> parse(text + "\na,GEMM,1"))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("m.csv, " + message);
  }
}
