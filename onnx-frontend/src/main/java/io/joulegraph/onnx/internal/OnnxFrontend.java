package io.joulegraph.onnx.internal;

import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.frontend.Frontend;
import io.joulegraph.graph.internal.frontend.ModelSource;
import io.joulegraph.onnx.internal.read.OnnxReader;
import io.joulegraph.onnx.internal.write.ExternalData;
import io.joulegraph.onnx.internal.write.OnnxAnnotator;
import io.joulegraph.onnx.internal.write.OnnxReorderer;
import io.joulegraph.onnx.internal.write.OnnxRewriter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Reads ONNX files, and writes them back annotated, reordered or fused. */
public final class OnnxFrontend implements Frontend {
  @Override
  public String description() {
    return "an ONNX model";
  }

  @Override
  public String extension() {
    return ".onnx";
  }

  /** Protobuf has no magic number, so only parsing a file shows that it is a model. */
  @Override
  public boolean isFallback() {
    return true;
  }

  @Override
  public Optional<ModelSource> read(Path file) {
    return Optional.of(new Saved(file, OnnxReader.read(file)));
  }

  private record Saved(Path file, Model model) implements ModelSource {
    @Override
    public String name() {
      return file.toString();
    }

    @Override
    public Model readAgain() {
      return OnnxReader.read(file);
    }

    @Override
    public AnnotationWriter annotationWriter() {
      return (annotations, out) -> OnnxAnnotator.write(file, annotations, out);
    }

    @Override
    public OrderWriter orderWriter() {
      return (reordered, out) -> OnnxReorderer.write(file, model, reordered, out);
    }

    @Override
    public FusionWriter fusionWriter() {
      return (edit, annotations, out) -> OnnxRewriter.write(file, model, edit, annotations, out);
    }

    @Override
    public List<String> copyExternalData(Path output) throws IOException {
      return ExternalData.copyBeside(file, output).stream()
          .map(ExternalData.DataFile::message)
          .toList();
    }
  }
}
