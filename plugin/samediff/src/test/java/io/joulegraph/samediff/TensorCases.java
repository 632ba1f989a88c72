package io.joulegraph.samediff;

import java.util.Map;
import java.util.function.Function;
import org.nd4j.autodiff.samediff.SDIndex;
import org.nd4j.autodiff.samediff.SDVariable;
import org.nd4j.enums.PartitionMode;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ops.custom.Lgamma;
import org.nd4j.linalg.api.ops.impl.broadcast.BroadcastTo;
import org.nd4j.linalg.api.ops.impl.controlflow.Select;
import org.nd4j.linalg.api.ops.impl.transforms.bool.BooleanNot;
import org.nd4j.linalg.api.ops.impl.transforms.custom.LogicalAnd;
import org.nd4j.linalg.api.ops.impl.transforms.custom.ThresholdRelu;
import org.nd4j.linalg.api.ops.impl.transforms.pairwise.arithmetic.RealDivOp;
import org.nd4j.linalg.api.ops.impl.transforms.same.OneMinus;
import org.nd4j.linalg.api.ops.impl.transforms.strict.Mish;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.indexing.conditions.Conditions;

/** Small calls of the math, reduction, shape and linalg operators. */
final class TensorCases {
  private TensorCases() {}

  static void addTo(Map<String, Function<Bench, Object>> cases) {
    math(cases);
    reductions(cases);
    shapes(cases);
    linalg(cases);
    rare(cases);
  }

  private static void math(Map<String, Function<Bench, Object>> cases) {
    cases.put("abs", b -> b.sd.math.abs(b.x(2, 3)));
    cases.put("acos", b -> b.sd.math.acos(b.x(2, 3)));
    cases.put("acosh", b -> b.sd.math.acosh(b.x(2, 3)));
    cases.put("asin", b -> b.sd.math.asin(b.x(2, 3)));
    cases.put("asinh", b -> b.sd.math.asinh(b.x(2, 3)));
    cases.put("atan", b -> b.sd.math.atan(b.x(2, 3)));
    cases.put("atanh", b -> b.sd.math.atanh(b.x(2, 3)));
    cases.put("ceil", b -> b.sd.math.ceil(b.x(2, 3)));
    cases.put("cos", b -> b.sd.math.cos(b.x(2, 3)));
    cases.put("cosh", b -> b.sd.math.cosh(b.x(2, 3)));
    cases.put("cube", b -> b.sd.math.cube(b.x(2, 3)));
    cases.put("erf", b -> b.sd.math.erf(b.x(2, 3)));
    cases.put("erfc", b -> b.sd.math.erfc(b.x(2, 3)));
    cases.put("exp", b -> b.sd.math.exp(b.x(2, 3)));
    cases.put("expm1", b -> b.sd.math.expm1(b.x(2, 3)));
    cases.put("floor", b -> b.sd.math.floor(b.x(2, 3)));
    cases.put("isFinite", b -> b.sd.math.isFinite(b.x(2, 3)));
    cases.put("isInfinite", b -> b.sd.math.isInfinite(b.x(2, 3)));
    cases.put("isNaN", b -> b.sd.math.isNaN(b.x(2, 3)));
    cases.put("log", b -> b.sd.math.log(b.x(2, 3)));
    cases.put("log1p", b -> b.sd.math.log1p(b.x(2, 3)));
    cases.put("neg", b -> b.sd.math.neg(b.x(2, 3)));
    cases.put("rationalTanh", b -> b.sd.math.rationalTanh(b.x(2, 3)));
    cases.put("reciprocal", b -> b.sd.math.reciprocal(b.x(2, 3)));
    cases.put("rectifiedTanh", b -> b.sd.math.rectifiedTanh(b.x(2, 3)));
    cases.put("round", b -> b.sd.math.round(b.x(2, 3)));
    cases.put("rsqrt", b -> b.sd.math.rsqrt(b.x(2, 3)));
    cases.put("sign", b -> b.sd.math.sign(b.x(2, 3)));
    cases.put("sin", b -> b.sd.math.sin(b.x(2, 3)));
    cases.put("sinh", b -> b.sd.math.sinh(b.x(2, 3)));
    cases.put("sqrt", b -> b.sd.math.sqrt(b.x(2, 3)));
    cases.put("square", b -> b.sd.math.square(b.x(2, 3)));
    cases.put("tan", b -> b.sd.math.tan(b.x(2, 3)));
    cases.put("tanh", b -> b.sd.math.tanh(b.x(2, 3)));
    cases.put("zeroFraction", b -> b.sd.math.zeroFraction(b.x(2, 3)));
    cases.put("isMax", b -> b.sd.math.isMax(b.x(2, 3)));
    cases.put("add", b -> b.sd.math.add(b.x(4, 2, 3), b.x(3)));
    cases.put("sub", b -> b.sd.math.sub(b.x(4, 2, 3), b.x(3)));
    cases.put("mul", b -> b.sd.math.mul(b.x(4, 2, 3), b.x(3)));
    cases.put("div", b -> b.sd.math.div(b.x(4, 2, 3), b.x(3)));
    cases.put("rsub", b -> b.sd.math.rsub(b.x(4, 2, 3), b.x(3)));
    cases.put("rdiv", b -> b.sd.math.rdiv(b.x(4, 2, 3), b.x(3)));
    cases.put("pow", b -> b.sd.math.pow(b.x(4, 2, 3), b.x(3)));
    cases.put("maximum", b -> b.sd.math.max(b.x(4, 2, 3), b.x(3)));
    cases.put("minimum", b -> b.sd.math.min(b.x(4, 2, 3), b.x(3)));
    cases.put("mod", b -> b.sd.math.mod(b.x(4, 2, 3), b.x(3)));
    cases.put("floorDiv", b -> b.sd.math.floorDiv(b.x(4, 2, 3), b.x(3)));
    cases.put("floorMod", b -> b.sd.math.floorMod(b.x(4, 2, 3), b.x(3)));
    cases.put("atan2", b -> b.sd.math.atan2(b.x(4, 2, 3), b.x(3)));
    cases.put("squaredDifference", b -> b.sd.math.squaredDifference(b.x(4, 2, 3), b.x(3)));
    cases.put("add scalar", b -> b.sd.math.add(b.x(2, 3), 2.0));
    cases.put("sub scalar", b -> b.sd.math.sub(b.x(2, 3), 2.0));
    cases.put("mul scalar", b -> b.sd.math.mul(b.x(2, 3), 2.0));
    cases.put("div scalar", b -> b.sd.math.div(b.x(2, 3), 2.0));
    cases.put("rsub scalar", b -> b.sd.math.rsub(b.x(2, 3), 2.0));
    cases.put("rdiv scalar", b -> b.sd.math.rdiv(b.x(2, 3), 2.0));
    cases.put("pow scalar", b -> b.sd.math.pow(b.x(2, 3), 2.0));
    cases.put("floorMod scalar", b -> b.sd.math.floorMod(b.x(2, 3), 2.0));
    cases.put("step scalar", b -> b.sd.math.step(b.x(2, 3), 2.0));
    cases.put("log scalar", b -> b.sd.math.log(b.x(2, 3), 2.0));
    cases.put("eq", b -> b.sd.eq(b.x(2, 3), b.x(2, 3)));
    cases.put("neq", b -> b.sd.neq(b.x(2, 3), b.x(2, 3)));
    cases.put("gt", b -> b.sd.gt(b.x(2, 3), b.x(2, 3)));
    cases.put("gte", b -> b.sd.gte(b.x(2, 3), b.x(2, 3)));
    cases.put("lt", b -> b.sd.lt(b.x(2, 3), b.x(2, 3)));
    cases.put("lte", b -> b.sd.lte(b.x(2, 3), b.x(2, 3)));
    cases.put("eq scalar", b -> b.sd.eq(b.x(2, 3), 2.0));
    cases.put("neq scalar", b -> b.sd.neq(b.x(2, 3), 2.0));
    cases.put("gt scalar", b -> b.sd.gt(b.x(2, 3), 2.0));
    cases.put("gte scalar", b -> b.sd.gte(b.x(2, 3), 2.0));
    cases.put("lt scalar", b -> b.sd.lt(b.x(2, 3), 2.0));
    cases.put("lte scalar", b -> b.sd.lte(b.x(2, 3), 2.0));
    cases.put("scalarMax scalar", b -> b.sd.scalarMax(b.x(2, 3), 2.0));
    cases.put("scalarMin scalar", b -> b.sd.scalarMin(b.x(2, 3), 2.0));
    cases.put("scalarSet scalar", b -> b.sd.scalarSet(b.x(2, 3), 2.0));
    cases.put("and", b -> b.sd.math.and(b.x(2, 3).gt(0), b.x(2, 3).lt(0)));
    cases.put("or", b -> b.sd.math.or(b.x(2, 3).gt(0), b.x(2, 3).lt(0)));
    cases.put("xor", b -> b.sd.math.xor(b.x(2, 3).gt(0), b.x(2, 3).lt(0)));
    cases.put("mergeAdd", b -> b.sd.math.mergeAdd(b.x(2, 3), b.x(2, 3), b.x(2, 3)));
    cases.put("mergeAvg", b -> b.sd.math.mergeAvg(b.x(2, 3), b.x(2, 3), b.x(2, 3)));
    cases.put("mergeMax", b -> b.sd.math.mergeMax(b.x(2, 3), b.x(2, 3), b.x(2, 3)));
    cases.put("bitShift", b -> b.sd.math.bitShift(b.indices(1, 2), b.indices(1, 2)));
    cases.put("bitShiftRight", b -> b.sd.math.bitShiftRight(b.indices(1, 2), b.indices(1, 2)));
    cases.put(
        "bitwise",
        b ->
            b.sd.bitwise.xor(
                b.sd.bitwise.or(
                    b.sd.bitwise.and(b.indices(1, 2), b.indices(1, 2)), b.indices(1, 2)),
                b.indices(1, 2)));
    cases.put("clipByValue", b -> b.sd.math.clipByValue(b.x(2, 3), 0, 1));
    cases.put("clipByNorm", b -> b.sd.math.clipByNorm(b.x(2, 3), 1, 1));
    cases.put("cast", b -> b.x(2, 3).castTo(DataType.DOUBLE));
    cases.put("where", b -> b.sd.where(b.x(2, 3), b.x(2, 3), b.x(2, 3).gt(0)));
    cases.put("replaceWhere", b -> b.sd.replaceWhere(b.x(2, 3), b.x(2, 3), Conditions.lessThan(0)));
    cases.put(
        "replaceWhere scalar", b -> b.sd.replaceWhere(b.x(2, 3), 1.0, Conditions.lessThan(0)));
    cases.put("matchCondition", b -> b.sd.matchCondition(b.x(2, 3), Conditions.lessThan(0)));
    cases.put("standardize", b -> b.sd.math.standardize(b.x(2, 3, 4), 1, 2));
    cases.put("cumsum", b -> b.sd.cumsum(b.x(2, 3), false, false, 1));
    cases.put("cumprod", b -> b.sd.cumprod(b.x(2, 3), false, false, 1));
    cases.put(
        "embeddingLookup",
        b -> b.sd.math.embeddingLookup(b.x(5, 3), b.indices(1, 2), PartitionMode.MOD));
    cases.put(
        "random",
        b ->
            b.sd
                .random
                .normal(0, 1, DataType.FLOAT, 2, 3)
                .add(b.sd.random.uniform(0, 1, DataType.FLOAT, 2, 3)));
  }

  private static void reductions(Map<String, Function<Bench, Object>> cases) {
    cases.put("sum", b -> b.sd.sum(b.x(2, 3, 4), 1));
    cases.put("mean", b -> b.sd.mean(b.x(2, 3, 4), 1));
    cases.put("max", b -> b.sd.max(b.x(2, 3, 4), 1));
    cases.put("min", b -> b.sd.min(b.x(2, 3, 4), 1));
    cases.put("prod", b -> b.sd.prod(b.x(2, 3, 4), 1));
    cases.put("norm1", b -> b.sd.norm1(b.x(2, 3, 4), 1));
    cases.put("norm2", b -> b.sd.norm2(b.x(2, 3, 4), 1));
    cases.put("normmax", b -> b.sd.normmax(b.x(2, 3, 4), 1));
    cases.put("squaredNorm", b -> b.sd.squaredNorm(b.x(2, 3, 4), 1));
    cases.put("argmax", b -> b.sd.argmax(b.x(2, 3, 4), 1));
    cases.put("argmin", b -> b.sd.argmin(b.x(2, 3, 4), 1));
    cases.put("asum", b -> b.sd.math.asum(b.x(2, 3, 4), 1));
    cases.put("reduceAMax", b -> b.sd.math.reduceAMax(b.x(2, 3, 4), 1));
    cases.put("reduceAmean", b -> b.sd.math.reduceAmean(b.x(2, 3, 4), 1));
    cases.put("reduceAmin", b -> b.sd.math.reduceAmin(b.x(2, 3, 4), 1));
    cases.put("countNonZero", b -> b.sd.math.countNonZero(b.x(2, 3, 4), 1));
    cases.put("countZero", b -> b.sd.math.countZero(b.x(2, 3, 4), 1));
    cases.put("entropy", b -> b.sd.math.entropy(b.x(2, 3, 4), 1));
    cases.put("logEntropy", b -> b.sd.math.logEntropy(b.x(2, 3, 4), 1));
    cases.put("shannonEntropy", b -> b.sd.math.shannonEntropy(b.x(2, 3, 4), 1));
    cases.put("logSumExp", b -> b.sd.math.logSumExp(b.x(2, 3, 4), 1));
    cases.put("iamax", b -> b.sd.math.iamax(b.x(2, 3, 4), 1));
    cases.put("iamin", b -> b.sd.math.iamin(b.x(2, 3, 4), 1));
    cases.put("cosineDistance", b -> b.sd.math.cosineDistance(b.x(2, 3, 4), b.x(2, 3, 4), 1));
    cases.put("cosineSimilarity", b -> b.sd.math.cosineSimilarity(b.x(2, 3, 4), b.x(2, 3, 4), 1));
    cases.put("euclideanDistance", b -> b.sd.math.euclideanDistance(b.x(2, 3, 4), b.x(2, 3, 4), 1));
    cases.put("manhattanDistance", b -> b.sd.math.manhattanDistance(b.x(2, 3, 4), b.x(2, 3, 4), 1));
    cases.put("hammingDistance", b -> b.sd.math.hammingDistance(b.x(2, 3, 4), b.x(2, 3, 4), 1));
    cases.put("jaccardDistance", b -> b.sd.math.jaccardDistance(b.x(2, 3, 4), b.x(2, 3, 4), 1));
    cases.put("sum of all", b -> b.x(2, 3, 4).sum());
    cases.put("sum kept", b -> b.sd.sum(b.x(2, 3, 4), true, 0, -1));
    cases.put("sum of all kept", b -> b.sd.sum(b.x(2, 3, 4), true));
    cases.put("mean by tensor", b -> b.sd.mean(b.x(2, 3, 4), b.constant(1), true));
    cases.put("argmax kept", b -> b.sd.argmax(b.x(2, 3, 4), true, 1));
    cases.put("argmax of all", b -> b.sd.argmax(b.x(2, 3, 4)));
    cases.put("logSumExp of all", b -> b.sd.math.logSumExp(b.x(2, 3, 4)));
    cases.put("all", b -> b.sd.all(b.x(2, 3).gt(0), 1));
    cases.put("any", b -> b.sd.any(b.x(2, 3).gt(0), 1));
    cases.put("dot", b -> b.sd.dot(b.x(2, 3), b.x(2, 3), 1));
    cases.put("variance", b -> b.sd.variance(b.x(2, 3, 4), true, true, 1));
    cases.put("variance dropped", b -> b.sd.variance(b.x(2, 3, 4), true, false, 1));
    cases.put("standardDeviation", b -> b.sd.standardDeviation(b.x(2, 3, 4), false, true, 1));
    cases.put("moments", b -> b.sd.math.moments(b.x(2, 3, 4), new int[] {1}, false));
    cases.put("moments kept", b -> b.sd.math.moments(b.x(2, 3, 4), new int[] {1}, true));
    cases.put(
        "matchConditionCount",
        b -> b.sd.matchConditionCount(b.x(2, 3), Conditions.lessThan(0), true, 1));
    cases.put("segmentSum", b -> b.sd.unsortedSegmentSum(b.x(3, 4), b.indices(0, 1, 1), 2));
    cases.put("segmentMean", b -> b.sd.unsortedSegmentMean(b.x(3, 4), b.indices(0, 1, 1), 2));
    cases.put("topK", b -> b.sd.nn.topK(b.x(2, 5), 3, true));
  }

  private static void shapes(Map<String, Function<Bench, Object>> cases) {
    cases.put("identity", b -> b.sd.identity(b.x(2, 3)));
    cases.put("reshape", b -> b.x(2, 3, 4).reshape(6, -1));
    cases.put("reshape by tensor", b -> b.sd.reshape(b.x(2, 3, 4), b.x(4, 6).shape()));
    cases.put(
        "reshape by arithmetic",
        b ->
            b.sd.reshape(
                b.x(2, 3, 4), b.sd.math.floorDiv(b.x(3, 2).shape().mul(4), b.sd.constant(2L))));
    cases.put("permute", b -> b.x(2, 3, 4).permute(2, 0, 1));
    cases.put("permute by tensor", b -> b.sd.permute(b.x(2, 3, 4), b.constant(1, 2, 0)));
    cases.put("transpose", b -> b.sd.transpose(b.x(2, 3, 4)));
    cases.put("expandDims", b -> b.sd.expandDims(b.x(2, 3), -1));
    cases.put("squeeze", b -> b.sd.squeeze(b.x(2, 1, 3), 1));
    cases.put("flatten", b -> b.sd.flatten(b.x(2, 3), b.x(4)));
    cases.put("concat", b -> b.sd.concat(1, b.x(2, 3), b.x(2, 4)));
    cases.put("stack", b -> b.sd.stack(1, b.x(4, 3), b.x(4, 3)));
    cases.put("unstack", b -> b.sd.unstack(b.x(4, 2, 3), 1, 2));
    cases.put("split", b -> b.sd.split(b.x(4, 6), 3, 1));
    cases.put("splitV", b -> b.sd.splitV(b.x(4, 6), b.constant(2, 4), 2, 1));
    cases.put("slice", b -> b.sd.slice(b.x(4, 6), new int[] {1, 2}, 2, -1));
    cases.put("slice by tensor", b -> b.sd.slice(b.x(4, 6), b.constant(1, 2), b.constant(2, 3)));
    cases.put(
        "stridedSlice",
        b -> b.sd.stridedSlice(b.x(4, 7), new long[] {1, 0}, new long[] {3, 7}, 1, 2));
    cases.put(
        "stridedSlice masks",
        b ->
            b.sd.stridedSlice(
                b.x(4, 7, 5),
                new long[] {1, 2, 1},
                new long[] {3, 3, 2},
                new long[] {1, 1, 1},
                1,
                4,
                0,
                0,
                2));
    cases.put(
        "stridedSlice ellipsis",
        b ->
            b.sd.stridedSlice(
                b.x(4, 7, 5),
                new long[] {0, 0, 1},
                new long[] {0, 0, 3},
                new long[] {1, 1, 1},
                0,
                0,
                2,
                1,
                0));
    cases.put(
        "get", b -> b.x(4, 7, 5).get(SDIndex.all(), SDIndex.point(-1), SDIndex.interval(1, 3)));
    cases.put("gather", b -> b.sd.gather(b.x(5, 3), b.indices(1, 2), 0));
    cases.put("gather listed", b -> b.sd.gather(b.x(3, 5), new int[] {1, 2}, 1));
    cases.put("gatherNd", b -> b.sd.gatherNd(b.x(5, 3), b.indices(1, 2).reshape(2, 1)));
    cases.put("scatterAdd", b -> b.sd.scatterAdd(b.x(5, 3), b.indices(1, 2), b.x(2, 3)));
    cases.put("tile", b -> b.sd.tile(b.x(2, 3), 2, 3));
    cases.put("tile by tensor", b -> b.sd.tile(b.x(2, 3), b.constant(2, 3)));
    cases.put("reverse", b -> b.sd.reverse(b.x(2, 3), 1));
    cases.put("reverseSequence", b -> b.sd.reverseSequence(b.x(2, 3), b.indices(1, 2), 1, 0));
    cases.put("pad", b -> b.sd.nn.pad(b.x(2, 3), b.constant(1, 2, 3, 4).reshape(2, 2), 0));
    cases.put("oneHot", b -> b.sd.oneHot(b.indices(1, 2), 5));
    cases.put("oneHot first", b -> b.sd.oneHot(b.indices(1, 2), 5, 0, 1, 0));
    cases.put("onesLike", b -> b.sd.onesLike(b.x(2, 3)));
    cases.put("zerosLike", b -> b.sd.zerosLike(b.x(2, 3)));
    cases.put("fill", b -> b.sd.fill(b.x(2, 3).shape(), DataType.FLOAT, 2));
    cases.put("create", b -> b.sd.create(b.x(2, 3).shape(), DataType.FLOAT));
    cases.put("range", b -> b.sd.range(1, 8, 2, DataType.FLOAT));
    cases.put(
        "range by tensor",
        b ->
            b.sd.range(
                b.sd.constant(0L), b.sd.sizeAt(b.x(2, 3), 1), b.sd.constant(1L), DataType.INT64));
    cases.put("linspace", b -> b.sd.linspace(DataType.FLOAT, 0, 1, 7));
    cases.put("size", b -> b.sd.size(b.x(2, 3)));
    cases.put("rank", b -> b.sd.rank(b.x(2, 3)));
    cases.put("eye", b -> b.sd.math.eye(2, 3));
    cases.put("sequenceMask", b -> b.sd.sequenceMask(b.indices(1, 2), 5, DataType.FLOAT));
  }

  private static void rare(Map<String, Function<Bench, Object>> cases) {
    cases.put(
        "LogicalAnd", b -> new LogicalAnd(b.sd, b.x(2, 3).gt(0), b.x(3).gt(0)).outputVariable());
    cases.put("BooleanNot", b -> new BooleanNot(b.sd, b.x(2, 3).gt(0)).outputVariable());
    cases.put("BroadcastTo", b -> new BroadcastTo(b.sd, b.x(3), b.constant(2, 3)).outputVariable());
    cases.put("Lgamma", b -> new Lgamma(b.sd, b.x(2, 3)).outputVariable());
    cases.put("Mish", b -> new Mish(b.sd, b.x(2, 3), false).outputVariable());
    cases.put("OneMinus", b -> new OneMinus(b.sd, b.x(2, 3), false).outputVariable());
    cases.put(
        "RealDiv",
        b -> new RealDivOp(b.sd, new SDVariable[] {b.x(2, 3), b.x(3)}, false).outputVariable());
    cases.put(
        "Select",
        b ->
            new Select(b.sd, new SDVariable[] {b.x(2).gt(0), b.x(2, 3), b.x(2, 3)})
                .outputVariable());
    cases.put("ThresholdRelu", b -> new ThresholdRelu(b.sd, b.x(2, 3), 0.1).outputVariable());
    cases.put("clipByAvgNorm", b -> b.sd.math.clipByAvgNorm(b.x(2, 3), 1, 1));
    cases.put("firstIndex", b -> b.sd.math.firstIndex(b.x(2, 3), Conditions.lessThan(1), 1));
    cases.put("meshgrid", b -> b.sd.math.meshgrid(new SDVariable[] {b.x(2), b.x(3), b.x(4)}, true));
    cases.put("segmentMax", b -> b.sd.unsortedSegmentMax(b.x(3, 4), b.indices(0, 1, 1), 2));
    cases.put("segmentSqrtN", b -> b.sd.unsortedSegmentSqrtN(b.x(3, 4), b.indices(0, 1, 1), 2));
    cases.put("scatterMax", b -> b.sd.scatterMax(b.x(5, 3), b.indices(1, 2), b.x(2, 3)));
    cases.put("cumsum of two axes", b -> b.sd.cumsum(b.x(2, 3, 4), false, false, 1, 2));
    cases.put("argmax of two axes", b -> b.sd.argmax(b.x(2, 3, 4), 0, 2));
    cases.put(
        "column-major constant",
        b ->
            b.sd.nn.pad(
                b.x(2, 3),
                b.sd.constant(Nd4j.createFromArray(new int[][] {{1, 2}, {3, 5}}).dup('f')),
                0));
    cases.put(
        "half precision", b -> b.x(2, 3).castTo(DataType.FLOAT16).mul(2).castTo(DataType.FLOAT));
  }

  private static void linalg(Map<String, Function<Bench, Object>> cases) {
    cases.put("mmul", b -> b.sd.mmul(b.x(2, 3), b.x(3, 4)));
    cases.put("mmul transposed", b -> b.sd.mmul(b.x(3, 2), b.x(4, 3), true, true, false));
    cases.put("mmul result transposed", b -> b.sd.mmul(b.x(2, 3), b.x(4, 3), false, true, true));
    cases.put("mmul batched", b -> b.sd.mmul(b.x(5, 6, 2, 3), b.x(5, 6, 4, 3), false, true, false));
    cases.put("mmul by a vector", b -> b.sd.mmul(b.x(2, 3), b.x(3)));
    cases.put("matmul", b -> b.sd.linalg.matmul(b.x(2, 3), b.x(3, 4)));
    cases.put("tensorMmul", b -> b.sd.tensorMmul(b.x(2, 3, 4), b.x(4, 5, 3), new int[] {1}, 2));
    cases.put("cholesky", b -> b.sd.linalg.cholesky(b.definite(3)));
    cases.put("inverse", b -> b.sd.linalg.matrixInverse(b.definite(3)));
    cases.put("determinant", b -> b.sd.linalg.matrixDeterminant(b.definite(3)));
    cases.put("logdet", b -> b.sd.linalg.logdet(b.definite(3).reshape(1, 3, 3)));
    cases.put("lu", b -> b.sd.linalg.lu(b.definite(3)));
    cases.put("qr", b -> b.sd.linalg.qr(b.x(4, 3), false));
    cases.put("solve", b -> b.sd.linalg.solve(b.definite(3), b.x(3, 2)));
    cases.put(
        "triangularSolve", b -> b.sd.linalg.triangularSolve(b.definite(3), b.x(3, 2), true, false));
    cases.put("lstsq", b -> b.sd.linalg.lstsq(b.definite(3), b.x(3, 2), 0.1));
    cases.put("bandPart", b -> b.sd.linalg.matrixBandPart(b.x(3, 3), 1, 1));
    cases.put("triu", b -> b.sd.linalg.triu(b.x(3, 4)));
    cases.put("tri", b -> b.sd.linalg.tri(3, 4));
    cases.put("cross", b -> b.sd.linalg.cross(b.x(2, 3), b.x(2, 3)));
    cases.put("diag", b -> b.sd.linalg.diag(b.x(3)));
    cases.put("diagPart", b -> b.sd.linalg.diag_part(b.x(3, 3)));
    cases.put("setDiag", b -> b.sd.math.setDiag(b.x(3, 3), b.x(3)));
    cases.put("trace", b -> b.sd.math.trace(b.x(2, 3, 3)));
  }
}
