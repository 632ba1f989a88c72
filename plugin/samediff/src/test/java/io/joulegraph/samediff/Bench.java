package io.joulegraph.samediff;

import java.util.LinkedHashMap;
import java.util.Map;
import org.nd4j.autodiff.samediff.SDVariable;
import org.nd4j.autodiff.samediff.SameDiff;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;

/** A graph of the real library, with values to execute it on. */
final class Bench {
  final SameDiff sd = SameDiff.create();
  final Map<String, INDArray> feeds = new LinkedHashMap<>();

  /** A float placeholder. */
  SDVariable x(long... shape) {
    return fed(values(shape));
  }

  SDVariable weight(long... shape) {
    return sd.var("w" + sd.variables().size(), values(shape));
  }

  /** An integer placeholder. */
  SDVariable indices(int... values) {
    return fed(Nd4j.createFromArray(values));
  }

  SDVariable constant(int... values) {
    return sd.constant(Nd4j.createFromArray(values));
  }

  /** A placeholder that is symmetric and positive definite. */
  SDVariable definite(long size) {
    return fed(Nd4j.eye(size).castTo(DataType.FLOAT).mul(2).add(0.1));
  }

  SDVariable fed(INDArray array) {
    String name = "x" + feeds.size();
    feeds.put(name, array);
    return sd.placeHolder(name, array.dataType(), array.shape());
  }

  private static INDArray values(long... shape) {
    return Nd4j.valueArrayOf(shape, 0.5, DataType.FLOAT);
  }
}
