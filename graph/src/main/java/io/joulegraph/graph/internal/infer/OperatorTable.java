package io.joulegraph.graph.internal.infer;

import static io.joulegraph.graph.internal.fold.Formulas.binary;
import static io.joulegraph.graph.internal.fold.Formulas.bits;
import static io.joulegraph.graph.internal.fold.Formulas.linear;
import static io.joulegraph.graph.internal.fold.Formulas.real;
import static io.joulegraph.graph.internal.fold.Formulas.unary;
import static io.joulegraph.graph.internal.program.Family.ARITHMETIC;
import static io.joulegraph.graph.internal.program.Family.ATTENTION;
import static io.joulegraph.graph.internal.program.Family.BATCH_NORMALIZE;
import static io.joulegraph.graph.internal.program.Family.CAST;
import static io.joulegraph.graph.internal.program.Family.CONVOLUTION;
import static io.joulegraph.graph.internal.program.Family.COPY;
import static io.joulegraph.graph.internal.program.Family.DEQUANTIZE;
import static io.joulegraph.graph.internal.program.Family.DROPOUT;
import static io.joulegraph.graph.internal.program.Family.EINSUM;
import static io.joulegraph.graph.internal.program.Family.FACTORIZE;
import static io.joulegraph.graph.internal.program.Family.FOURIER;
import static io.joulegraph.graph.internal.program.Family.GATHER;
import static io.joulegraph.graph.internal.program.Family.GEMM;
import static io.joulegraph.graph.internal.program.Family.HOST;
import static io.joulegraph.graph.internal.program.Family.LINEAR_ATTENTION;
import static io.joulegraph.graph.internal.program.Family.MATRIX_PRODUCT;
import static io.joulegraph.graph.internal.program.Family.METADATA;
import static io.joulegraph.graph.internal.program.Family.MIXTURE_OF_EXPERTS;
import static io.joulegraph.graph.internal.program.Family.NORMALIZE;
import static io.joulegraph.graph.internal.program.Family.POOL;
import static io.joulegraph.graph.internal.program.Family.PREFIX_SUM;
import static io.joulegraph.graph.internal.program.Family.QUANTIZE;
import static io.joulegraph.graph.internal.program.Family.RECURRENT;
import static io.joulegraph.graph.internal.program.Family.REDUCE;
import static io.joulegraph.graph.internal.program.Family.RESAMPLE;
import static io.joulegraph.graph.internal.program.Family.SCATTER;
import static io.joulegraph.graph.internal.program.Family.SLICE;
import static io.joulegraph.graph.internal.program.Family.SOFTMAX;
import static io.joulegraph.graph.internal.program.Family.SORT;
import static io.joulegraph.graph.internal.program.Family.TRANSCENDENTAL;
import static io.joulegraph.graph.internal.program.Family.TRANSPOSE;
import static io.joulegraph.graph.internal.program.Family.VIEW;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.fold.Formulas;
import io.joulegraph.graph.internal.fold.Moves;
import io.joulegraph.graph.internal.fold.Totals;
import io.joulegraph.graph.internal.program.Family;
import io.joulegraph.graph.internal.rule.Folding;
import io.joulegraph.graph.internal.rule.Operator;
import io.joulegraph.graph.internal.rule.ShapeRule;
import io.joulegraph.graph.internal.shapes.Attentions;
import io.joulegraph.graph.internal.shapes.Classical;
import io.joulegraph.graph.internal.shapes.Elementwise;
import io.joulegraph.graph.internal.shapes.Layouts;
import io.joulegraph.graph.internal.shapes.Products;
import io.joulegraph.graph.internal.shapes.Reductions;
import io.joulegraph.graph.internal.shapes.Selections;
import io.joulegraph.graph.internal.shapes.Sequences;
import io.joulegraph.graph.internal.shapes.Signals;
import io.joulegraph.graph.internal.shapes.Sources;
import io.joulegraph.graph.internal.shapes.Windows;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Every built-in operator with its family, its shape rule and its folding. The rows are switch
 * cases so that a run links only the rules that its model uses.
 */
final class OperatorTable {
  private OperatorTable() {}

  static @Nullable Operator find(String domain, String name) {
    return switch (domain) {
      case "", "ai.onnx" -> standard(name);
      case "ai.onnx.preview", "ai.onnx.preview.training" -> preview(name);
      case "ai.onnx.ml" -> classical(name);
      case "com.microsoft" -> microsoft(name);
      default -> null;
    };
  }

  private static @Nullable Operator standard(String name) {
    return switch (name) {
      case "Identity" -> row(VIEW, Elementwise::identity);
      case "Reshape" -> row(VIEW, Layouts::reshape, Moves::keep);
      case "Flatten" -> row(VIEW, Layouts::flatten, Moves::keep);
      case "Squeeze" -> row(VIEW, Layouts::squeeze, Moves::keep);
      case "Unsqueeze" -> row(VIEW, Layouts::unsqueeze, Moves::keep);
      case "BitCast" -> row(VIEW, Elementwise.typedBy("to"));
      case "Constant" -> row(METADATA, Sources::constant);
      case "Shape" -> row(METADATA, Sources::shape);
      case "Size" -> row(METADATA, Sources::size);
      case "EyeLike" -> row(METADATA, Elementwise.typedBy("dtype"));
      case "ConstantOfShape" -> row(COPY, Sources::constantOfShape, Sources::fill);
      case "Range" -> row(COPY, Sources::range);
      case "OneHot" -> row(COPY, Sources::oneHot);
      case "Cast" -> row(CAST, Elementwise.typedBy("to"), Formulas::cast);
      case "CastLike" -> row(CAST, Elementwise::castLike, Formulas::cast);
      case "Transpose" -> row(TRANSPOSE, Layouts::transpose, Moves::transpose);
      case "DepthToSpace" -> row(TRANSPOSE, Layouts::depthToSpace);
      case "SpaceToDepth" -> row(TRANSPOSE, Layouts::spaceToDepth);
      case "Concat" -> row(COPY, Layouts::concat, Moves::concat);
      case "Expand" -> row(COPY, Layouts::expand, Moves::expand);
      case "Tile" -> row(COPY, Layouts::tile, Moves::tile);
      case "Pad" -> row(COPY, Layouts::pad, Moves::pad);
      case "CenterCropPad" -> row(COPY, Layouts::centerCropPad);
      case "Trilu", "ReverseSequence" -> row(COPY, Elementwise::same);
      case "Col2Im" -> row(COPY, Windows::columnsToImage);
      case "MaxUnpool" -> row(COPY, Windows::unpool);
      case "Pack" -> row(COPY, Layouts::pack);
      case "Unpack" -> row(COPY, Layouts::unpack);
      case "Slice" -> row(SLICE, Selections::slice);
      case "Split" -> row(SLICE, Selections::split);
      case "Gather" -> row(GATHER, Selections::gather, Moves::gather);
      case "GatherElements" -> row(GATHER, Selections::gatherElements, Moves::gatherElements);
      case "GatherND" -> row(GATHER, Selections::gatherNd);
      case "Compress" -> row(GATHER, Selections::compress);
      case "Scatter", "ScatterElements", "ScatterND" ->
          row(SCATTER, Elementwise::same, Moves::scatter);
      case "TensorScatter" -> row(SCATTER, Elementwise::same);
      case "SequenceEmpty" -> row(METADATA, Sequences::empty);
      case "SequenceLength" -> row(METADATA, Sequences::length);
      case "SequenceConstruct" -> row(VIEW, Sequences::construct);
      case "SequenceInsert" -> row(VIEW, Sequences::insert);
      case "SequenceErase" -> row(VIEW, Sequences::erase);
      case "SequenceAt" -> row(VIEW, Sequences::at);
      case "SplitToSequence" -> row(SLICE, Sequences::split);
      case "ConcatFromSequence" -> row(COPY, Sequences::concat);
      case "Optional" -> row(VIEW, Sequences::optional);
      case "OptionalGetElement" -> row(VIEW, Sequences::element);
      case "OptionalHasElement" -> row(METADATA, Sequences::hasElement);
      default -> elementwise(name);
    };
  }

  private static @Nullable Operator elementwise(String name) {
    return switch (name) {
      case "Add" -> broadcast(linear(Math::addExact, Double::sum));
      case "Sum" -> broadcast(binary(Math::addExact, Double::sum));
      case "Sub" -> broadcast(linear(Math::subtractExact, (a, b) -> a - b));
      case "Mul" -> broadcast(linear(Math::multiplyExact, (a, b) -> a * b));
      case "Div" -> broadcast(binary((a, b) -> a / b, (a, b) -> a / b));
      case "Mod" -> broadcast(Formulas::modulo);
      case "Min" -> broadcast(binary(Math::min, Math::min));
      case "Max" -> broadcast(binary(Math::max, Math::max));
      case "And", "BitwiseAnd" -> broadcast(bits((a, b) -> a & b));
      case "Or", "BitwiseOr" -> broadcast(bits((a, b) -> a | b));
      case "Xor", "BitwiseXor" -> broadcast(bits((a, b) -> a ^ b));
      case "Mean", "BitShift" -> row(ARITHMETIC, Elementwise::broadcast);
      case "Equal" -> compare(sign -> sign == 0);
      case "Less" -> compare(sign -> sign < 0);
      case "LessOrEqual" -> compare(sign -> sign <= 0);
      case "Greater" -> compare(sign -> sign > 0);
      case "GreaterOrEqual" -> compare(sign -> sign >= 0);
      case "Where" -> row(ARITHMETIC, Elementwise::where, Formulas::where);
      case "Neg" -> same(unary(Math::negateExact, x -> -x));
      case "Abs" -> same(unary(Math::absExact, Math::abs));
      case "Sign" -> same(unary(Long::signum, Math::signum));
      case "Relu" -> same(unary(x -> Math.max(x, 0), x -> Math.max(x, 0)));
      case "Not" -> same(unary(x -> x ^ 1, x -> x));
      case "Floor" -> same(unary(x -> x, Math::floor));
      case "Ceil" -> same(unary(x -> x, Math::ceil));
      case "Round" -> same(unary(x -> x, Math::rint));
      case "Reciprocal" -> same(real(x -> 1 / x));
      case "Clip" -> same(Formulas::clip);
      case "BitwiseNot",
          "HardSigmoid",
          "HardSwish",
          "LeakyRelu",
          "PRelu",
          "Shrink",
          "ThresholdedRelu" ->
          row(ARITHMETIC, Elementwise::same);
      case "IsInf", "IsNaN" -> row(ARITHMETIC, Elementwise.typed(DataType.BOOL));
      case "Pow" -> row(TRANSCENDENTAL, Elementwise::broadcast, Formulas::power);
      case "Sqrt" -> row(TRANSCENDENTAL, Elementwise::same, real(Math::sqrt));
      case "Exp" -> row(TRANSCENDENTAL, Elementwise::same, real(StrictMath::exp));
      case "Log" -> row(TRANSCENDENTAL, Elementwise::same, real(StrictMath::log));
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
          row(TRANSCENDENTAL, Elementwise::same);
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
          row(TRANSCENDENTAL, Elementwise::same);
      case "RotaryEmbedding" -> row(TRANSCENDENTAL, Elementwise::same);
      case "GeGLU", "SwiGLU" -> row(TRANSCENDENTAL, Elementwise::broadcast);
      case "RandomNormal", "RandomUniform" -> random(TRANSCENDENTAL, Sources::random);
      case "RandomNormalLike", "RandomUniformLike", "Bernoulli" ->
          random(TRANSCENDENTAL, Elementwise.typedBy("dtype"));
      case "Multinomial" -> random(PREFIX_SUM, Sources::multinomial);
      case "Dropout" -> row(DROPOUT, Elementwise::dropout);
      case "QuantizeLinear" -> row(QUANTIZE, Elementwise::quantize);
      case "DynamicQuantizeLinear" -> row(QUANTIZE, Elementwise::dynamicQuantize);
      case "DequantizeLinear" -> row(DEQUANTIZE, Elementwise::dequantize);
      case "DequantizePacked" -> row(DEQUANTIZE, Layouts::dequantizePacked);
      default -> layers(name);
    };
  }

  private static @Nullable Operator layers(String name) {
    return switch (name) {
      case "MatMul" -> row(MATRIX_PRODUCT, Products::matMul);
      case "MatMulInteger" -> row(MATRIX_PRODUCT, Products::integerMatMul);
      case "QLinearMatMul" -> row(MATRIX_PRODUCT, Products.matMulOf(3, 7));
      case "GroupedMatMul" -> row(MIXTURE_OF_EXPERTS, Products::groupedMatMul);
      case "Gemm" -> row(GEMM, Products::gemm);
      case "Einsum" -> row(EINSUM, Products::einsum);
      case "RNN", "GRU", "LSTM" -> row(RECURRENT, Products::recurrent);
      case "Attention" -> row(ATTENTION, Attentions::standard);
      case "LinearAttention" -> row(LINEAR_ATTENTION, Attentions::linear);
      case "Conv", "DeformConv" -> row(CONVOLUTION, Windows::convolution);
      case "ConvInteger" -> row(CONVOLUTION, Windows::integerConvolution);
      case "QLinearConv" -> row(CONVOLUTION, Windows::quantizedConvolution);
      case "ConvTranspose" -> row(CONVOLUTION, Windows::transposedConvolution);
      case "CausalConvWithState" -> row(CONVOLUTION, Windows::causalConvolution);
      case "MaxPool", "AveragePool", "LpPool" -> row(POOL, Windows::pool);
      case "LRN" -> row(POOL, Elementwise::same);
      case "GlobalAveragePool", "GlobalMaxPool", "GlobalLpPool" -> row(REDUCE, Windows::globalPool);
      case "ReduceSum" -> row(REDUCE, Reductions::reduce, Totals::sum);
      case "ReduceProd" -> row(REDUCE, Reductions::reduce, Totals::product);
      case "ReduceMax" -> row(REDUCE, Reductions::reduce, Totals.extreme(Math::max, Math::max));
      case "ReduceMin" -> row(REDUCE, Reductions::reduce, Totals.extreme(Math::min, Math::min));
      case "ReduceMean",
          "ReduceL1",
          "ReduceL2",
          "ReduceLogSum",
          "ReduceLogSumExp",
          "ReduceSumSquare" ->
          row(REDUCE, Reductions::reduce);
      case "ArgMax", "ArgMin" -> row(REDUCE, Reductions::position);
      case "NegativeLogLikelihoodLoss", "SoftmaxCrossEntropyLoss" -> row(REDUCE, Reductions::loss);
      case "Softmax", "LogSoftmax", "Hardmax" -> row(SOFTMAX, Reductions::softmax);
      case "LayerNormalization", "RMSNormalization", "SimplifiedLayerNormalization" ->
          row(NORMALIZE, Reductions::layerNorm);
      case "GroupNormalization",
          "InstanceNormalization",
          "LpNormalization",
          "MeanVarianceNormalization" ->
          row(NORMALIZE, Elementwise::same);
      case "BatchNormalization" -> row(BATCH_NORMALIZE, Reductions::batchNorm);
      case "CumSum" -> row(PREFIX_SUM, Elementwise::same, Totals::runningSum);
      case "CumProd", "LogCumSumExp" -> row(PREFIX_SUM, Elementwise::same);
      case "NonZero" -> row(PREFIX_SUM, Selections::nonZero);
      case "TopK" -> row(SORT, Selections::topK);
      case "Unique" -> row(SORT, Selections::unique);
      case "NonMaxSuppression" -> row(SORT, Selections::dataDependent);
      case "Resize", "Upsample" -> row(RESAMPLE, Signals::resize);
      case "GridSample" -> row(RESAMPLE, Signals::gridSample);
      case "RoiAlign" -> row(RESAMPLE, Signals::regionAlign);
      case "MaxRoiPool" -> row(RESAMPLE, Signals::regionPool);
      case "AffineGrid" -> row(TRANSCENDENTAL, Signals::affineGrid);
      case "BlackmanWindow", "HammingWindow", "HannWindow" -> row(TRANSCENDENTAL, Signals::window);
      case "MelWeightMatrix" -> row(TRANSCENDENTAL, Signals::melWeights);
      case "DFT" -> row(FOURIER, Signals::fourier);
      case "STFT" -> row(FOURIER, Signals::shortTimeFourier);
      case "Det" -> row(FACTORIZE, Reductions::determinant);
      case "StringConcat" -> row(HOST, Elementwise::broadcast);
      case "RegexFullMatch" -> row(HOST, Elementwise.typed(DataType.BOOL));
      case "TfIdfVectorizer" -> row(HOST, Classical::termFrequencies);
      case "StringNormalizer", "StringSplit", "ImageDecoder" ->
          row(HOST, Selections::dataDependent);
      default -> null;
    };
  }

  private static @Nullable Operator preview(String name) {
    return switch (name) {
      case "Adagrad", "Momentum" -> row(TRANSCENDENTAL, Elementwise.optimizer(1));
      case "Adam" -> row(TRANSCENDENTAL, Elementwise.optimizer(2));
      case "FlexAttention" -> row(ATTENTION, Attentions::standard);
      default -> null;
    };
  }

  private static @Nullable Operator classical(String name) {
    return switch (name) {
      case "Binarizer", "Imputer" -> row(HOST, Elementwise::same);
      case "Normalizer", "Scaler" -> row(HOST, Elementwise.typed(DataType.FLOAT));
      case "LabelEncoder", "CategoryMapper" -> row(HOST, Classical::labels);
      case "ArrayFeatureExtractor" -> row(HOST, Classical::features);
      case "TreeEnsemble", "TreeEnsembleRegressor" -> row(HOST, Classical::trees);
      default -> null;
    };
  }

  private static @Nullable Operator microsoft(String name) {
    return switch (name) {
      case "QuantizeLinear", "DequantizeLinear", "GatherND", "GridSample", "Range", "Trilu" ->
          standard(name);
      case "CausalConvWithState",
          "LinearAttention",
          "QLinearConv",
          "SimplifiedLayerNormalization" ->
          standard(name);
      case "FusedConv", "NhwcConv", "NhwcFusedConv" -> row(CONVOLUTION, Windows::convolution);
      case "FusedGemm" -> row(GEMM, Products::gemm);
      case "GemmFloat8" -> row(GEMM, Products::float8Gemm);
      case "QGemm" -> row(GEMM, Products::quantizedGemm);
      case "FusedMatMul", "FusedMatMulActivation", "TransposeMatMul", "GemmFastGelu" ->
          row(MATRIX_PRODUCT, Products::fusedMatMul);
      case "MatMulNBits", "MatMulBnb4" -> row(MATRIX_PRODUCT, Products::packedMatMul);
      case "DynamicQuantizeMatMul" -> row(MATRIX_PRODUCT, Products::matMul);
      case "MatMulIntegerToFloat" -> row(MATRIX_PRODUCT, Products.matMulOf(1, 2));
      case "MatMulInteger16" -> row(MATRIX_PRODUCT, Products::integerMatMul);
      case "DynamicQuantizeLSTM" -> row(RECURRENT, Products::recurrent);
      case "Attention" -> row(ATTENTION, Attentions.projecting(4, 0));
      case "QAttention" -> row(ATTENTION, Attentions.projecting(8, 3));
      case "MultiHeadAttention" -> row(ATTENTION, Attentions::multiHead);
      case "GroupQueryAttention", "SparseAttention" -> row(ATTENTION, Attentions::groupQuery);
      case "RelativePositionBias" -> row(COPY, Attentions::positionBias);
      case "MoE", "QMoE" -> row(MIXTURE_OF_EXPERTS, Elementwise::same);
      case "Gelu", "FastGelu", "BiasGelu", "QuickGelu", "RotaryEmbedding" ->
          row(TRANSCENDENTAL, Elementwise::same);
      case "BiasSplitGelu" -> row(TRANSCENDENTAL, Elementwise::halved);
      case "BiasAdd" -> row(ARITHMETIC, Elementwise::broadcast);
      case "BiasSoftmax", "QLinearSoftmax" -> row(SOFTMAX, Reductions::softmax);
      case "BiasDropout" -> random(DROPOUT, Elementwise::dropout);
      case "SkipLayerNormalization", "SkipSimplifiedLayerNormalization" ->
          row(NORMALIZE, Reductions::skipLayerNorm);
      case "EmbedLayerNormalization", "QEmbedLayerNormalization" ->
          row(NORMALIZE, Reductions::embedLayerNorm);
      case "GroupNorm", "SkipGroupNorm" -> row(NORMALIZE, Reductions::skipGroupNorm);
      case "GatherBlockQuantized" -> row(GATHER, Selections::gatherBlockQuantized);
      case "QLinearAdd", "QLinearMul" -> row(ARITHMETIC, Elementwise.broadcastOf(0, 3));
      case "QLinearWhere" -> row(ARITHMETIC, Elementwise.broadcastOf(1, 0, 4));
      case "QLinearLeakyRelu" -> row(ARITHMETIC, Elementwise::same);
      case "QLinearSigmoid" -> row(TRANSCENDENTAL, Elementwise::same);
      case "QLinearConcat" -> row(COPY, Layouts::quantizedConcat);
      case "QLinearAveragePool", "NhwcMaxPool" -> row(POOL, Windows::pool);
      case "QLinearGlobalAveragePool" -> row(REDUCE, Windows::globalPool);
      case "QLinearReduceMean" -> row(REDUCE, Reductions::quantizedReduce);
      case "Inverse" -> row(FACTORIZE, Elementwise::same);
      case "ReluGrad", "LeakyReluGrad", "SigmoidGrad", "TanhGrad", "DropoutGrad" ->
          row(ARITHMETIC, Elementwise::same);
      case "GeluGrad", "FastGeluGrad", "QuickGeluGrad" -> row(TRANSCENDENTAL, Elementwise::same);
      case "SoftmaxGrad", "SoftmaxGrad_13", "LogSoftmaxGrad", "LogSoftmaxGrad_13" ->
          row(SOFTMAX, Elementwise::same);
      case "SoftmaxCrossEntropyLossGrad" -> row(TRANSCENDENTAL, Elementwise.sameAs(1));
      default -> null;
    };
  }

  private static Operator row(Family family, ShapeRule rule) {
    return new Operator(family, rule, null, false);
  }

  private static Operator row(Family family, ShapeRule rule, Folding folding) {
    return new Operator(family, rule, folding, false);
  }

  private static Operator random(Family family, ShapeRule rule) {
    return new Operator(family, rule, null, true);
  }

  private static Operator same(Folding folding) {
    return row(ARITHMETIC, Elementwise::same, folding);
  }

  private static Operator broadcast(Folding folding) {
    return row(ARITHMETIC, Elementwise::broadcast, folding);
  }

  private static Operator compare(IntPredicate holds) {
    return row(ARITHMETIC, Elementwise::compare, Formulas.comparison(holds));
  }
}
