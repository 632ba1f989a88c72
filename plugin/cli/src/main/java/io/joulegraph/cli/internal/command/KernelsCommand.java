package io.joulegraph.cli.internal.command;

import io.joulegraph.api.KernelList;
import io.joulegraph.cli.internal.option.ResultOptions;
import io.joulegraph.cli.internal.option.SettingOptions;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph kernels}. */
@Command(
    description = "List the kernels worth measuring, and write a one-kernel ONNX model for each.",
    footer = {
      "  joulegraph kernels bert.onnx --gpu h100 --dtype fp16 --dim sequence=512 --output kernels",
      "  python -m joulegraph.measure kernels --output runs.csv"
    })
public final class KernelsCommand implements Callable<Integer> {

  @Parameters(paramLabel = "MODEL", description = "The model. Its weights need not be there.")
  Path model = Path.of("");

  @Option(
      names = "--output",
      paramLabel = "DIR",
      description = "Write the models and their list, " + KernelList.FILE + ", into this folder.")
  @Nullable Path output;

  @Option(
      names = "--top",
      paramLabel = "N",
      description = "Keep only the N with the most variance.")
  int top = Integer.MAX_VALUE;

  @Mixin SettingOptions settings = new SettingOptions();
  @Mixin ResultOptions result = new ResultOptions();

  @Override
  public Integer call() {
    KernelList kernels = settings.load(model).kernels(top);
    if (output != null) {
      kernels.write(output);
      Path list = output.resolve(KernelList.FILE);
      result.output().note("Wrote " + list + " and the models that it lists.");
    }
    result.show(kernels.report());
    return result.status(kernels.estimate().isPartial(), "their kernels are not listed");
  }
}
