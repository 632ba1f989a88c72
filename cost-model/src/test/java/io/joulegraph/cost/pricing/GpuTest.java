package io.joulegraph.cost.pricing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileWriter;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.ToDoubleFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GpuTest {
  static final String FUTURE =
      """
      id: next
      name: A GPU that does not exist yet
      datasheet:
        multiprocessors: 200
        memory_gib: 288
        memory_gb_per_s: 13000
        l2_mib: 160
        power_limit_w: 1600
        boost_clock_mhz: 2200
        fp32_tflops: 110
        fp16_tflops: 4000
        bf16_tflops: 4000
      """;

  @TempDir Path folder;

  private Gpu read(String text) throws IOException {
    return Gpu.read(Files.writeString(folder.resolve("gpu.yaml"), text));
  }

  @ParameterizedTest
  @CsvSource({
    "h100,h100-sxm",
    "NVIDIA H100 80GB HBM3,h100-sxm",
    "NVIDIA A100-SXM4-80GB,a100-sxm-80gb",
    "nvidia a100-pcie-40gb,a100-pcie-40gb",
    "Tesla V100-SXM2-32GB,v100-sxm",
    "Tesla T4,t4",
    "NVIDIA L40S,l40s",
    "NVIDIA H200,h200-sxm"
  })
  void findsAGpuByAnyOfItsNames(String name, String id) {
    assertThat(Gpu.named(name).id()).isEqualTo(id);
  }

  @ParameterizedTest
  @CsvSource({
    "NVIDIA H100 PCIe,h100-sxm",
    "NVIDIA H100 NVL,h100-sxm",
    "NVIDIA A10G,a10",
    "NVIDIA L40,l40s",
    "NVIDIA A100 80GB PCIe,a100-sxm-80gb",
    "NVIDIA A100-SXM4-40GB,a100-sxm-80gb",
    "h10O,h100-sxm"
  })
  void neverPricesAnotherProductAsItsSibling(String name, String nearest) {
    assertThatThrownBy(() -> Gpu.named(name))
        .isInstanceOf(BadInputException.class)
        .hasMessageMatching("Unknown GPU .* Nearest: [^.]*" + nearest + ".*GPU file.*");
  }

  @Test
  void onlyGpusWithEnergyMeasurementsAreFitted() {
    assertThat(Gpu.all()).hasSize(11);
    assertThat(Gpu.all().stream().filter(gpu -> gpu.source() == Source.FITTED).map(Gpu::id))
        .containsExactlyInAnyOrder("a10", "a100-pcie-40gb", "h100-sxm", "h200-sxm", "b200");
  }

  @Test
  void aBoardFarSmallerThanItsRelativeIsToldThatItsStaticPowerIsAGuess() throws IOException {
    MatrixProduct product = MatrixProduct.of(1, 512, 512, 512, Precision.FP16);
    Gpu small = read(FUTURE.replace("1600", "15") + "like: a10\n");
    assertThat(PricesTest.alone(small, product, OperatingPoint.DEFAULT).assumptions())
        .anyMatch(text -> text.contains("ready_power_w"));
    for (Gpu gpu : Gpu.all()) {
      assertThat(PricesTest.alone(gpu, product, OperatingPoint.DEFAULT).assumptions())
          .noneMatch(text -> text.contains("ready_power_w"));
    }
  }

  @Test
  void aBorrowerIsNoSurerAtBoostThanARelativeMeasuredAtALowClock() {
    // The A10 was measured at 900 MHz alone, and the A40 not at all.
    MatrixProduct product = MatrixProduct.of(1, 1, 8192, 8192, Precision.BF16);
    ToDoubleFunction<String> doubt =
        id -> {
          Signature signature =
              PricesTest.alone(Gpu.named(id), product, OperatingPoint.DEFAULT.inBursts())
                  .signature(product);
          return signature.modelError().stream()
              .mapToDouble(each -> Math.pow(each.dynamicJoules() / signature.dynamicJoules(), 2))
              .sum();
        };
    assertThat(doubt.applyAsDouble("a40")).isGreaterThan(doubt.applyAsDouble("a10"));
  }

  @Test
  void anArchitectureGoesByItsFirstWordAndMayBeNew() throws IOException {
    assertThat(read(FUTURE + "architecture: Ada Lovelace\n").relatives()).containsExactly("l40s");
    assertThat(read(FUTURE + "architecture: rubin\n").relatives()).containsExactly("b200");
  }

  @Test
  void aGpuThatBorrowsIsLessSureThanItsRelative() {
    assertThat(Gpu.named("a40").relatives()).containsExactly("a10");
    assertThat(Gpu.named("a40").typicalError()).isGreaterThan(Gpu.named("a10").typicalError());
    assertThat(Gpu.named("t4").typicalError()).isGreaterThan(Gpu.named("a40").typicalError());
  }

  @Test
  void aWrittenFileReadsBackTheSame() throws IOException {
    for (Gpu gpu : Gpu.all()) {
      String text = GpuFileWriter.text(GpuModel.of(gpu));
      assertThat(GpuFileWriter.text(GpuModel.of(read(text)))).isEqualTo(text);
    }
  }

  @Test
  void aDatasheetAloneGivesAnAnswerThatSaysWhatItBorrows() throws IOException {
    Gpu gpu = read(FUTURE);
    MatrixProduct product = MatrixProduct.of(1, 8192, 8192, 8192, Precision.BF16);
    Prices prices = PricesTest.alone(gpu, product, OperatingPoint.DEFAULT);
    double atPeak = 2.0 * 8192 * 8192 * 8192 / 4000e12;
    assertThat(prices.signature(product).seconds()).isBetween(atPeak, 3 * atPeak);
    assertThat(prices.signature(product).source()).isEqualTo(Source.DATASHEET);
    assertThat(prices.assumptions()).anyMatch(text -> text.contains("borrowed from b200"));
    assertThat(gpu.typicalError()).isGreaterThan(0.15);
  }

  @Test
  void aFileMayNameItsRelative() throws IOException {
    assertThat(read(FUTURE + "like: H100\n").relatives()).containsExactly("h100-sxm");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "l2_mib|l2_mb|line 7: unknown key 'l2_mb'. Did you mean 'l2_mib'?",
        "2200|2.2|line 9: 'boost_clock_mhz' must be from 100 to 20000",
        "1600|1600 W|line 8: 'power_limit_w' must be a finite number",
        "fp16_tflops: 4000||needs a value for 'fp16_tflops'",
        "id: next|format_version: 2|Upgrade joulegraph",
        "name: A GPU that does not exist yet|architecture: hoper|Did you mean 'hopper'?",
        "name:|like:|line 2: Unknown GPU",
        "name: A GPU that does not exist yet|like: gpu.yaml|go round in a circle",
        "name: A GPU that does not exist yet|ready_power_w: 1700|must be below 1600",
        "name: A GPU that does not exist yet|parameters: {dram_efficiency: 90}|between 0 and 1"
      })
  void aBadFileIsRefusedWithItsPlace(String old, String wrong, String message) {
    assertThatThrownBy(() -> read(FUTURE.replace(old, wrong == null ? "" : wrong)))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("gpu.yaml")
        .hasMessageContaining(message);
  }
}
