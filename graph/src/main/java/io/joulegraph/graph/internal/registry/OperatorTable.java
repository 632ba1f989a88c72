package io.joulegraph.graph.internal.registry;

import static io.joulegraph.graph.internal.fold.ElementwiseFolds.binary;
import static io.joulegraph.graph.internal.fold.ElementwiseFolds.bits;
import static io.joulegraph.graph.internal.fold.ElementwiseFolds.linear;
import static io.joulegraph.graph.internal.fold.ElementwiseFolds.real;
import static io.joulegraph.graph.internal.fold.ElementwiseFolds.unary;
import static io.joulegraph.graph.internal.program.OpKind.ARITHMETIC;
import static io.joulegraph.graph.internal.program.OpKind.ATTENTION;
import static io.joulegraph.graph.internal.program.OpKind.BATCH_NORMALIZE;
import static io.joulegraph.graph.internal.program.OpKind.CAST;
import static io.joulegraph.graph.internal.program.OpKind.CONVOLUTION;
import static io.joulegraph.graph.internal.program.OpKind.COPY;
import static io.joulegraph.graph.internal.program.OpKind.DEQUANTIZE;
import static io.joulegraph.graph.internal.program.OpKind.DROPOUT;
import static io.joulegraph.graph.internal.program.OpKind.EINSUM;
import static io.joulegraph.graph.internal.program.OpKind.FACTORIZE;
import static io.joulegraph.graph.internal.program.OpKind.FOURIER;
import static io.joulegraph.graph.internal.program.OpKind.GATHER;
import static io.joulegraph.graph.internal.program.OpKind.GEMM;
import static io.joulegraph.graph.internal.program.OpKind.HOST;
import static io.joulegraph.graph.internal.program.OpKind.LINEAR_ATTENTION;
import static io.joulegraph.graph.internal.program.OpKind.MATRIX_PRODUCT;
import static io.joulegraph.graph.internal.program.OpKind.METADATA;
import static io.joulegraph.graph.internal.program.OpKind.MIXTURE_OF_EXPERTS;
import static io.joulegraph.graph.internal.program.OpKind.NORMALIZE;
import static io.joulegraph.graph.internal.program.OpKind.POOL;
import static io.joulegraph.graph.internal.program.OpKind.PREFIX_SUM;
import static io.joulegraph.graph.internal.program.OpKind.QUANTIZE;
import static io.joulegraph.graph.internal.program.OpKind.RECURRENT;
import static io.joulegraph.graph.internal.program.OpKind.REDUCE;
import static io.joulegraph.graph.internal.program.OpKind.RESAMPLE;
import static io.joulegraph.graph.internal.program.OpKind.SCATTER;
import static io.joulegraph.graph.internal.program.OpKind.SLICE;
import static io.joulegraph.graph.internal.program.OpKind.SOFTMAX;
import static io.joulegraph.graph.internal.program.OpKind.SORT;
import static io.joulegraph.graph.internal.program.OpKind.TRANSCENDENTAL;
import static io.joulegraph.graph.internal.program.OpKind.TRANSPOSE;
import static io.joulegraph.graph.internal.program.OpKind.VIEW;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.fold.ElementwiseFolds;
import io.joulegraph.graph.internal.fold.LayoutFolds;
import io.joulegraph.graph.internal.fold.ReductionFolds;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.rule.FoldRule;
import io.joulegraph.graph.internal.rule.OpSchema;
import io.joulegraph.graph.internal.rule.ShapeRule;
import io.joulegraph.graph.internal.shapes.AttentionShapes;
import io.joulegraph.graph.internal.shapes.ClassicalMlShapes;
import io.joulegraph.graph.internal.shapes.DetectionShapes;
import io.joulegraph.graph.internal.shapes.ElementwiseShapes;
import io.joulegraph.graph.internal.shapes.GeneratorShapes;
import io.joulegraph.graph.internal.shapes.IndexingShapes;
import io.joulegraph.graph.internal.shapes.LayoutShapes;
import io.joulegraph.graph.internal.shapes.MatMulShapes;
import io.joulegraph.graph.internal.shapes.ReductionShapes;
import io.joulegraph.graph.internal.shapes.SequenceShapes;
import io.joulegraph.graph.internal.shapes.SignalShapes;
import io.joulegraph.graph.internal.shapes.WindowShapes;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Every built-in operator with its kind, its shape rule and its folding rule. The rows are switch
 * cases so that a run links only the lambdas that its model uses.
 */
public final class OperatorTable {
  private OperatorTable() {}

  public static @Nullable OpSchema find(String domain, String name) {
    return switch (domain) {
      case "", "ai.onnx" -> standard(name);
      case "ai.onnx.preview", "ai.onnx.preview.training" -> preview(name);
      case "ai.onnx.ml" -> classical(name);
      case "com.microsoft" -> microsoft(name);
      default -> null;
    };
  }

  private static @Nullable OpSchema standard(String name) {
    return switch (name) {
      case "Identity" -> row(VIEW, ElementwiseShapes::identity);
      case "Reshape" -> row(VIEW, LayoutShapes::reshape, LayoutFolds::identity);
      case "Flatten" -> row(VIEW, LayoutShapes::flatten, LayoutFolds::identity);
      case "Squeeze" -> row(VIEW, LayoutShapes::squeeze, LayoutFolds::identity);
      case "Unsqueeze" -> row(VIEW, LayoutShapes::unsqueeze, LayoutFolds::identity);
      case "BitCast" -> row(VIEW, ElementwiseShapes.typedBy("to"));
      case "Constant" -> row(METADATA, GeneratorShapes::constant);
      case "Shape" -> row(METADATA, GeneratorShapes::shape);
      case "Size" -> row(METADATA, GeneratorShapes::size);
      case "EyeLike" -> row(METADATA, ElementwiseShapes.typedBy("dtype"));
      case "ConstantOfShape" -> row(COPY, GeneratorShapes::constantOfShape, GeneratorShapes::fill);
      case "Range" -> row(COPY, GeneratorShapes::range);
      case "OneHot" -> row(COPY, GeneratorShapes::oneHot);
      case "Cast" -> row(CAST, ElementwiseShapes.typedBy("to"), ElementwiseFolds::cast);
      case "CastLike" -> row(CAST, ElementwiseShapes::castLike, ElementwiseFolds::cast);
      case "Transpose" -> row(TRANSPOSE, LayoutShapes::transpose, LayoutFolds::transpose);
      case "DepthToSpace" -> row(TRANSPOSE, LayoutShapes::depthToSpace);
      case "SpaceToDepth" -> row(TRANSPOSE, LayoutShapes::spaceToDepth);
      case "Concat" -> row(COPY, LayoutShapes::concat, LayoutFolds::concat);
      case "Expand" -> row(COPY, LayoutShapes::expand, LayoutFolds::expand);
      case "Tile" -> row(COPY, LayoutShapes::tile, LayoutFolds::tile);
      case "Pad" -> row(COPY, LayoutShapes::pad, LayoutFolds::pad);
      case "CenterCropPad" -> row(COPY, LayoutShapes::centerCropPad);
      case "Trilu", "ReverseSequence" -> row(COPY, ElementwiseShapes::same);
      case "Col2Im" -> row(COPY, WindowShapes::col2im);
      case "MaxUnpool" -> row(COPY, WindowShapes::unpool);
      case "Pack" -> row(COPY, LayoutShapes::pack);
      case "Unpack" -> row(COPY, LayoutShapes::unpack);
      case "Slice" -> row(SLICE, IndexingShapes::slice);
      case "Split" -> row(SLICE, IndexingShapes::split);
      case "Gather" -> row(GATHER, IndexingShapes::gather, LayoutFolds::gather);
      case "GatherElements" ->
          row(GATHER, IndexingShapes::gatherElements, LayoutFolds::gatherElements);
      case "GatherND" -> row(GATHER, IndexingShapes::gatherNd);
      case "Compress" -> row(GATHER, IndexingShapes::compress);
      case "Scatter", "ScatterElements", "ScatterND" ->
          row(SCATTER, ElementwiseShapes::same, LayoutFolds::scatter);
      case "TensorScatter" -> row(SCATTER, ElementwiseShapes::same);
      case "SequenceEmpty" -> row(METADATA, SequenceShapes::empty);
      case "SequenceLength" -> row(METADATA, SequenceShapes::length);
      case "SequenceConstruct" -> row(VIEW, SequenceShapes::construct);
      case "SequenceInsert" -> row(VIEW, SequenceShapes::insert);
      case "SequenceErase" -> row(VIEW, SequenceShapes::erase);
      case "SequenceAt" -> row(VIEW, SequenceShapes::at);
      case "SplitToSequence" -> row(SLICE, SequenceShapes::split);
      case "ConcatFromSequence" -> row(COPY, SequenceShapes::concat);
      case "Optional" -> row(VIEW, SequenceShapes::optional);
      case "OptionalGetElement" -> row(VIEW, SequenceShapes::element);
      case "OptionalHasElement" -> row(METADATA, SequenceShapes::hasElement);
      default -> elementwise(name);
    };
  }

  private static @Nullable OpSchema elementwise(String name) {
    return switch (name) {
      case "Add" -> broadcast(linear(Math::addExact, Double::sum));
      case "Sum" -> broadcast(binary(Math::addExact, Double::sum));
      case "Sub" -> broadcast(linear(Math::subtractExact, (a, b) -> a - b));
      case "Mul" -> broadcast(linear(Math::multiplyExact, (a, b) -> a * b));
      case "Div" -> broadcast(binary((a, b) -> a / b, (a, b) -> a / b));
      case "Mod" -> broadcast(ElementwiseFolds::modulo);
      case "Min" -> broadcast(binary(Math::min, Math::min));
      case "Max" -> broadcast(binary(Math::max, Math::max));
      case "And", "BitwiseAnd" -> broadcast(bits((a, b) -> a & b));
      case "Or", "BitwiseOr" -> broadcast(bits((a, b) -> a | b));
      case "Xor", "BitwiseXor" -> broadcast(bits((a, b) -> a ^ b));
      case "Mean", "BitShift" -> row(ARITHMETIC, ElementwiseShapes::broadcast);
      case "Equal" -> compare(sign -> sign == 0);
      case "Less" -> compare(sign -> sign < 0);
      case "LessOrEqual" -> compare(sign -> sign <= 0);
      case "Greater" -> compare(sign -> sign > 0);
      case "GreaterOrEqual" -> compare(sign -> sign >= 0);
      case "Where" -> row(ARITHMETIC, ElementwiseShapes::where, ElementwiseFolds::where);
      case "Neg" -> same(unary(Math::negateExact, x -> -x));
      case "Abs" -> same(unary(Math::absExact, Math::abs));
      case "Sign" -> same(unary(Long::signum, Math::signum));
      case "Relu" -> same(unary(x -> Math.max(x, 0), x -> Math.max(x, 0)));
      case "Not" -> same(unary(x -> x ^ 1, x -> x));
      case "Floor" -> same(unary(x -> x, Math::floor));
      case "Ceil" -> same(unary(x -> x, Math::ceil));
      case "Round" -> same(unary(x -> x, Math::rint));
      case "Reciprocal" -> same(real(x -> 1 / x));
      case "Clip" -> same(ElementwiseFolds::clip);
      case "BitwiseNot",
          "HardSigmoid",
          "HardSwish",
          "LeakyRelu",
          "PRelu",
          "Shrink",
          "ThresholdedRelu" ->
          row(ARITHMETIC, ElementwiseShapes::same);
      case "IsInf", "IsNaN" -> row(ARITHMETIC, ElementwiseShapes.typed(DataType.BOOL));
      case "Pow" -> row(TRANSCENDENTAL, ElementwiseShapes::broadcast, ElementwiseFolds::power);
      case "Sqrt" -> row(TRANSCENDENTAL, ElementwiseShapes::same, real(Math::sqrt));
      case "Exp" -> row(TRANSCENDENTAL, ElementwiseShapes::same, real(StrictMath::exp));
      case "Log" -> row(TRANSCENDENTAL, ElementwiseShapes::same, real(StrictMath::log));
      case "Acos",
          "Acosh",
          "Asin",
          "Asinh",
          "Atan",
          "Atanh",
          "Cos",
          "Cosh",
          "Sin",
          "Sinh",
          "Tan",
          "Tanh" ->
          row(TRANSCENDENTAL, ElementwiseShapes::same);
      case "Celu",
          "Elu",
          "Erf",
          "Expm1",
          "Gelu",
          "Log1p",
          "Mish",
          "Selu",
          "Sigmoid",
          "Softplus",
          "Softsign",
          "Swish" ->
          row(TRANSCENDENTAL, ElementwiseShapes::same);
      case "RotaryEmbedding" -> row(TRANSCENDENTAL, ElementwiseShapes::same);
      case "GeGLU", "SwiGLU" -> row(TRANSCENDENTAL, ElementwiseShapes::broadcast);
      case "RandomNormal", "RandomUniform" -> random(TRANSCENDENTAL, GeneratorShapes::random);
      case "RandomNormalLike", "RandomUniformLike", "Bernoulli" ->
          random(TRANSCENDENTAL, ElementwiseShapes.typedBy("dtype"));
      case "Multinomial" -> random(PREFIX_SUM, GeneratorShapes::multinomial);
      case "Dropout" -> row(DROPOUT, ElementwiseShapes::dropout);
      case "QuantizeLinear" -> row(QUANTIZE, ElementwiseShapes::quantize);
      case "DynamicQuantizeLinear" -> row(QUANTIZE, ElementwiseShapes::dynamicQuantize);
      case "DequantizeLinear" -> row(DEQUANTIZE, ElementwiseShapes::dequantize);
      case "DequantizePacked" -> row(DEQUANTIZE, LayoutShapes::dequantizePacked);
      default -> layers(name);
    };
  }

  private static @Nullable OpSchema layers(String name) {
    return switch (name) {
      case "MatMul" -> row(MATRIX_PRODUCT, MatMulShapes::matMul);
      case "MatMulInteger" -> row(MATRIX_PRODUCT, MatMulShapes::integerMatMul);
      case "QLinearMatMul" -> row(MATRIX_PRODUCT, MatMulShapes.matMulOf(3, 7));
      case "GroupedMatMul" -> row(MIXTURE_OF_EXPERTS, MatMulShapes::groupedMatMul);
      case "Gemm" -> row(GEMM, MatMulShapes::gemm);
      case "Einsum" -> row(EINSUM, MatMulShapes::einsum);
      case "RNN", "GRU", "LSTM" -> row(RECURRENT, MatMulShapes::recurrent);
      case "Attention" -> row(ATTENTION, AttentionShapes::standard);
      case "LinearAttention" -> row(LINEAR_ATTENTION, AttentionShapes::linear);
      case "Conv", "DeformConv" -> row(CONVOLUTION, WindowShapes::convolution);
      case "ConvInteger" -> row(CONVOLUTION, WindowShapes::integerConvolution);
      case "QLinearConv" -> row(CONVOLUTION, WindowShapes::quantizedConvolution);
      case "ConvTranspose" -> row(CONVOLUTION, WindowShapes::transposedConvolution);
      case "CausalConvWithState" -> row(CONVOLUTION, WindowShapes::causalConvolution);
      case "MaxPool", "AveragePool", "LpPool" -> row(POOL, WindowShapes::pool);
      case "LRN" -> row(POOL, ElementwiseShapes::same);
      case "GlobalAveragePool", "GlobalMaxPool", "GlobalLpPool" ->
          row(REDUCE, WindowShapes::globalPool);
      case "ReduceSum" -> row(REDUCE, ReductionShapes::reduce, ReductionFolds::sum);
      case "ReduceProd" -> row(REDUCE, ReductionShapes::reduce, ReductionFolds::product);
      case "ReduceMax" ->
          row(REDUCE, ReductionShapes::reduce, ReductionFolds.minOrMax(Math::max, Math::max));
      case "ReduceMin" ->
          row(REDUCE, ReductionShapes::reduce, ReductionFolds.minOrMax(Math::min, Math::min));
      case "ReduceMean",
          "ReduceL1",
          "ReduceL2",
          "ReduceLogSum",
          "ReduceLogSumExp",
          "ReduceSumSquare" ->
          row(REDUCE, ReductionShapes::reduce);
      case "ArgMax", "ArgMin" -> row(REDUCE, ReductionShapes::argExtreme);
      case "NegativeLogLikelihoodLoss", "SoftmaxCrossEntropyLoss" ->
          row(REDUCE, ReductionShapes::loss);
      case "Softmax", "LogSoftmax", "Hardmax" -> row(SOFTMAX, ReductionShapes::softmax);
      case "LayerNormalization", "RMSNormalization", "SimplifiedLayerNormalization" ->
          row(NORMALIZE, ReductionShapes::layerNorm);
      case "GroupNormalization",
          "InstanceNormalization",
          "LpNormalization",
          "MeanVarianceNormalization" ->
          row(NORMALIZE, ElementwiseShapes::same);
      case "BatchNormalization" -> row(BATCH_NORMALIZE, ReductionShapes::batchNorm);
      case "CumSum" -> row(PREFIX_SUM, ElementwiseShapes::same, ReductionFolds::cumSum);
      case "CumProd", "LogCumSumExp" -> row(PREFIX_SUM, ElementwiseShapes::same);
      case "NonZero" -> row(PREFIX_SUM, IndexingShapes::nonZero);
      case "TopK" -> row(SORT, IndexingShapes::topK);
      case "Unique" -> row(SORT, IndexingShapes::unique);
      case "NonMaxSuppression" -> row(SORT, DetectionShapes::nonMaxSuppression);
      case "Resize", "Upsample" -> row(RESAMPLE, SignalShapes::resize);
      case "GridSample" -> row(RESAMPLE, SignalShapes::gridSample);
      case "RoiAlign" -> row(RESAMPLE, SignalShapes::roiAlign);
      case "MaxRoiPool" -> row(RESAMPLE, SignalShapes::roiPool);
      case "AffineGrid" -> row(TRANSCENDENTAL, SignalShapes::affineGrid);
      case "BlackmanWindow", "HammingWindow", "HannWindow" ->
          row(TRANSCENDENTAL, SignalShapes::window);
      case "MelWeightMatrix" -> row(TRANSCENDENTAL, SignalShapes::melWeights);
      case "DFT" -> row(FOURIER, SignalShapes::dft);
      case "STFT" -> row(FOURIER, SignalShapes::stft);
      case "Det" -> row(FACTORIZE, ReductionShapes::determinant);
      case "StringConcat" -> row(HOST, ElementwiseShapes::broadcast);
      case "RegexFullMatch" -> row(HOST, ElementwiseShapes.typed(DataType.BOOL));
      case "TfIdfVectorizer" -> row(HOST, ClassicalMlShapes::tfIdf);
      case "StringNormalizer", "StringSplit", "ImageDecoder" ->
          row(HOST, IndexingShapes::dataDependent);
      default -> null;
    };
  }

  private static @Nullable OpSchema preview(String name) {
    return switch (name) {
      case "Adagrad", "Momentum" -> row(TRANSCENDENTAL, ElementwiseShapes.optimizer(1));
      case "Adam" -> row(TRANSCENDENTAL, ElementwiseShapes.optimizer(2));
      case "FlexAttention" -> row(ATTENTION, AttentionShapes::standard);
      default -> null;
    };
  }

  private static @Nullable OpSchema classical(String name) {
    return switch (name) {
      case "Binarizer", "Imputer" -> row(HOST, ElementwiseShapes::same);
      case "Normalizer", "Scaler" -> row(HOST, ElementwiseShapes.typed(DataType.FLOAT));
      case "LabelEncoder", "CategoryMapper" -> row(HOST, ClassicalMlShapes::labels);
      case "ArrayFeatureExtractor" -> row(HOST, ClassicalMlShapes::features);
      case "TreeEnsemble", "TreeEnsembleRegressor" -> row(HOST, ClassicalMlShapes::trees);
      default -> null;
    };
  }

  private static @Nullable OpSchema microsoft(String name) {
    return switch (name) {
      case "QuantizeLinear", "DequantizeLinear", "GatherND", "GridSample", "Range", "Trilu" ->
          standard(name);
      case "CausalConvWithState",
          "LinearAttention",
          "QLinearConv",
          "SimplifiedLayerNormalization" ->
          standard(name);
      case "FusedConv", "NhwcConv", "NhwcFusedConv" -> row(CONVOLUTION, WindowShapes::convolution);
      case "FusedGemm" -> row(GEMM, MatMulShapes::gemm);
      case "GemmFloat8" -> row(GEMM, MatMulShapes::float8Gemm);
      case "QGemm" -> row(GEMM, MatMulShapes::quantizedGemm);
      case "FusedMatMul", "FusedMatMulActivation", "TransposeMatMul", "GemmFastGelu" ->
          row(MATRIX_PRODUCT, MatMulShapes::fusedMatMul);
      case "MatMulNBits", "MatMulBnb4" -> row(MATRIX_PRODUCT, MatMulShapes::packedMatMul);
      case "DynamicQuantizeMatMul" -> row(MATRIX_PRODUCT, MatMulShapes::matMul);
      case "MatMulIntegerToFloat" -> row(MATRIX_PRODUCT, MatMulShapes.matMulOf(1, 2));
      case "MatMulInteger16" -> row(MATRIX_PRODUCT, MatMulShapes::integerMatMul);
      case "DynamicQuantizeLSTM" -> row(RECURRENT, MatMulShapes::recurrent);
      case "Attention" -> row(ATTENTION, AttentionShapes.withProjection(4, 0));
      case "QAttention" -> row(ATTENTION, AttentionShapes.withProjection(8, 3));
      case "MultiHeadAttention" -> row(ATTENTION, AttentionShapes::multiHead);
      case "GroupQueryAttention", "SparseAttention" -> row(ATTENTION, AttentionShapes::groupQuery);
      case "RelativePositionBias" -> row(COPY, AttentionShapes::positionBias);
      case "MoE", "QMoE" -> row(MIXTURE_OF_EXPERTS, MatMulShapes::experts);
      case "Gelu", "FastGelu", "BiasGelu", "QuickGelu", "RotaryEmbedding" ->
          row(TRANSCENDENTAL, ElementwiseShapes::same);
      case "BiasSplitGelu" -> row(TRANSCENDENTAL, ElementwiseShapes::halved);
      case "BiasAdd" -> row(ARITHMETIC, ElementwiseShapes::broadcast);
      case "BiasSoftmax", "QLinearSoftmax" -> row(SOFTMAX, ReductionShapes::softmax);
      case "BiasDropout" -> random(DROPOUT, ElementwiseShapes::dropout);
      case "SkipLayerNormalization", "SkipSimplifiedLayerNormalization" ->
          row(NORMALIZE, ReductionShapes::skipLayerNorm);
      case "EmbedLayerNormalization", "QEmbedLayerNormalization" ->
          row(NORMALIZE, ReductionShapes::embedLayerNorm);
      case "GroupNorm", "SkipGroupNorm" -> row(NORMALIZE, ReductionShapes::skipGroupNorm);
      case "GatherBlockQuantized" -> row(GATHER, IndexingShapes::gatherBlockQuantized);
      case "QLinearAdd", "QLinearMul" -> row(ARITHMETIC, ElementwiseShapes.broadcastOf(0, 3));
      case "QLinearWhere" -> row(ARITHMETIC, ElementwiseShapes.broadcastOf(1, 0, 4));
      case "QLinearLeakyRelu" -> row(ARITHMETIC, ElementwiseShapes::same);
      case "QLinearSigmoid" -> row(TRANSCENDENTAL, ElementwiseShapes::same);
      case "QLinearConcat" -> row(COPY, LayoutShapes::quantizedConcat);
      case "QLinearAveragePool", "NhwcMaxPool" -> row(POOL, WindowShapes::pool);
      case "QLinearGlobalAveragePool" -> row(REDUCE, WindowShapes::globalPool);
      case "QLinearReduceMean" -> row(REDUCE, ReductionShapes::quantizedReduce);
      case "Inverse" -> row(FACTORIZE, ElementwiseShapes::same);
      case "ReluGrad", "LeakyReluGrad", "SigmoidGrad", "TanhGrad", "DropoutGrad" ->
          row(ARITHMETIC, ElementwiseShapes::same);
      case "GeluGrad", "FastGeluGrad", "QuickGeluGrad" ->
          row(TRANSCENDENTAL, ElementwiseShapes::same);
      case "SoftmaxGrad", "SoftmaxGrad_13", "LogSoftmaxGrad", "LogSoftmaxGrad_13" ->
          row(SOFTMAX, ElementwiseShapes::same);
      case "SoftmaxCrossEntropyLossGrad" -> row(TRANSCENDENTAL, ElementwiseShapes.sameAs(1));
      default -> null;
    };
  }

  private static OpSchema row(OpKind kind, ShapeRule rule) {
    return new OpSchema(kind, rule, null, false);
  }

  private static OpSchema row(OpKind kind, ShapeRule rule, FoldRule folding) {
    return new OpSchema(kind, rule, folding, false);
  }

  private static OpSchema random(OpKind kind, ShapeRule rule) {
    return new OpSchema(kind, rule, null, true);
  }

  private static OpSchema same(FoldRule folding) {
    return row(ARITHMETIC, ElementwiseShapes::same, folding);
  }

  private static OpSchema broadcast(FoldRule folding) {
    return row(ARITHMETIC, ElementwiseShapes::broadcast, folding);
  }

  private static OpSchema compare(IntPredicate holds) {
    return row(ARITHMETIC, ElementwiseShapes::compare, ElementwiseFolds.comparison(holds));
  }
}
