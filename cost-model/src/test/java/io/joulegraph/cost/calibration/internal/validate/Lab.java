package io.joulegraph.cost.calibration.internal.validate;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.measurement.internal.MeasurementCsv;
import io.joulegraph.cost.pricing.Gpu;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;

/** Simulated measurements of four kernels, whose true costs the test decides. */
final class Lab {
  static final Gpu GPU = Gpu.named("a100-pcie-40gb");
  static final List<String> KERNELS =
      List.of(
          "gemm bf16 m=4096 n=1024 k=1024",
          "softmax bf16 rows=65536 length=512",
          "gemm bf16 m=4096 n=1024 k=2048",
          "gemm bf16 m=2048 n=2048 k=1024");
  static final double[] MICROSECONDS = {70, 150, 130, 75};
  static final double[] MILLIJOULES = {12, 21, 23, 13};

  private final StringBuilder csv =
      new StringBuilder(
          "gpu,element,after,beside,temperature_c,cache,set_clock_mhz,time_us,energy_mj\n");
  private final Random random;
  int repeats = 5;
  double noise = 0.01;

  Lab(long seed) {
    random = new Random(new java.util.SplittableRandom(seed).nextLong());
  }

  /** Kernels by letter, as in "abc". */
  static String elements(String letters) {
    return letters
        .chars()
        .mapToObj(letter -> KERNELS.get(letter - 'a'))
        .collect(Collectors.joining(" + "));
  }

  static String type(String letters) {
    return letters
        .chars()
        .mapToObj(letter -> ElementText.format(ElementText.parse(KERNELS.get(letter - 'a'))))
        .collect(Collectors.joining(" + "));
  }

  Lab measure(String... works) {
    for (String work : works) {
      measure(work, ",,,", 0, 0);
    }
    return this;
  }

  /** The context is the cells after, beside, temperature_c and cache. */
  Lab measure(String work, String context, double extraMicroseconds, double extraMillijoules) {
    double time =
        extraMicroseconds + work.chars().mapToDouble(letter -> MICROSECONDS[letter - 'a']).sum();
    double energy =
        extraMillijoules + work.chars().mapToDouble(letter -> MILLIJOULES[letter - 'a']).sum();
    for (int run = 0; run < repeats; run++) {
      csv.append(
          String.join(
              ",",
              GPU.id(),
              elements(work),
              context,
              "900",
              String.valueOf(time * (1 + noise / 2 * random.nextGaussian())),
              energy * (1 + noise * random.nextGaussian()) + "\n"));
    }
    return this;
  }

  ValidationResult validate() {
    return validate(Optional.empty());
  }

  ValidationResult validate(Optional<SignatureLibrary> library) {
    return ValidationResult.of(
        MeasurementCsv.parse(csv.toString(), Path.of("lab.csv")),
        name -> GPU,
        library,
        Confidence.DEFAULT);
  }
}
