package io.joulegraph.cost.pricing.internal.gpu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class GpuCatalogueTest {
  private static final Pattern SIZE = Pattern.compile("(?i)(\\d+) ?GB");

  /** The lines of a table, less the cells before its names. */
  private static List<List<String>> names(String table, int skipped) throws IOException {
    try (InputStream in = GpuCatalogue.class.getResourceAsStream(table)) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8)
          .lines()
          .filter(line -> !line.startsWith("#"))
          .map(line -> Stream.of(line.split(",")).skip(skipped).map(String::strip).toList())
          .toList();
    }
  }

  @Test
  void everyNameLeadsToItsOwnGpuAndToTheMemoryThatItStates() throws IOException {
    List<List<String>> products = new ArrayList<>(names("names.txt", 0));
    products.addAll(names("memory-variants.txt", 2));
    List<String> sized = new ArrayList<>();
    for (List<String> names : products) {
      Gpu gpu = Gpu.named(names.get(0));
      for (String name : Stream.concat(names.stream(), Stream.of(gpu.name())).toList()) {
        assertThat(Gpu.named(name).id()).as(name).isEqualTo(names.get(0));
        Matcher size = SIZE.matcher(name);
        if (size.find()) {
          // Vendors write GB for GiB, and the driver of a 141 GB H200 shows 140 GiB.
          assertThat(gpu.memoryBytes())
              .as(name)
              .isCloseTo(Long.parseLong(size.group(1)) << 30, withinPercentage(1));
          sized.add(name);
        }
      }
    }
    assertThat(sized).contains("V100-SXM2-32GB", "v100-sxm-16gb", "H200 141GB HBM3e");
  }

  @Test
  void theSmallerV100HasItsOwnMemoryAndTheKernelsOfTheLarger() {
    Gpu small = Gpu.named("Tesla V100-SXM2-16GB");
    Gpu large = Gpu.named("V100");
    MatrixProduct gemm = MatrixProduct.of(1, 4096, 4096, 4096, Precision.FP16);
    Workload workload = new Workload(List.of(new Workload.Launches(gemm, 1)), 0);

    assertThat(small.id()).isEqualTo("v100-sxm-16gb");
    assertThat(small.memoryBytes()).isEqualTo(16L << 30);
    assertThat(large.memoryBytes()).isEqualTo(32L << 30);
    assertThat(small.price(workload, OperatingPoint.DEFAULT).signature(gemm).energyJoules())
        .isEqualTo(large.price(workload, OperatingPoint.DEFAULT).signature(gemm).energyJoules());
  }

  @Test
  void theWriterGivesTheShippedFilesByteForByte() throws IOException {
    for (String id : GpuCatalogue.ids()) {
      try (InputStream in = GpuCatalogue.class.getResourceAsStream(id + ".json")) {
        assertThat(GpuFileWriter.text(GpuCatalogue.named(id)))
            .isEqualTo(new String(in.readAllBytes(), StandardCharsets.UTF_8));
      }
    }
  }
}
