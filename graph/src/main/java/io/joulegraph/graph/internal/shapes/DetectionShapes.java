package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.LongStream;

/** The shape rule of NonMaxSuppression. */
public final class DetectionShapes {
  private DetectionShapes() {}

  /** The most boxes that the node can keep: for each image and class, all of them or its limit. */
  public static long mostBoxes(OpCall call) {
    Shape scores = call.shape(1, 3, 3);
    long limit =
        !call.has(2) ? 0 : call.input(2).contents() == null ? Long.MAX_VALUE : call.integer(2);
    return scores.count(0, 2) * Math.max(0, Math.min(limit, scores.size(2)));
  }

  /** Exact where no box can be kept, or the boxes and their scores are known. */
  public static List<ValueInfo> nonMaxSuppression(OpCall call) {
    long kept = 0;
    if (mostBoxes(call) > 0) {
      if (call.input(0).tensor().values() == null || call.input(1).tensor().values() == null) {
        return IndexingShapes.dataDependent(call);
      }
      for (long row = 0; row < call.shape(1).count(0, 2); row++) {
        kept += keptOfClass(call, row);
      }
    }
    return List.of(ValueInfo.of(DataType.INT64, kept, 3));
  }

  private static int keptOfClass(OpCall call, long row) {
    long boxes = call.shape(1).size(2);
    long firstBox = row / call.shape(1).size(1) * boxes;
    Contents scores = call.contents(1);
    double leastScore = call.has(4) ? call.contents(4).real(0) : Double.NEGATIVE_INFINITY;
    double mostOverlap = call.has(3) ? call.contents(3).real(0) : 0;
    List<Long> candidates =
        LongStream.range(0, boxes)
            .filter(box -> scores.real(row * boxes + box) > leastScore)
            .boxed()
            .sorted(Comparator.comparingDouble(box -> -scores.real(row * boxes + box)))
            .toList();
    List<float[]> kept = new ArrayList<>();
    for (long candidate : candidates) {
      float[] box = corners(call, firstBox + candidate);
      if (kept.size() < call.integer(2)
          && kept.stream().noneMatch(other -> overlap(box, other) > mostOverlap)) {
        kept.add(box);
      }
    }
    return kept.size();
  }

  /** The two lower coordinates, then the two upper ones. */
  private static float[] corners(OpCall call, long box) {
    boolean centred = call.flag("center_point_box");
    float[] corners = new float[4];
    for (int axis = 0; axis < 2; axis++) {
      float one = (float) call.contents(0).real(4 * box + axis);
      float other = (float) call.contents(0).real(4 * box + axis + 2);
      corners[axis] = centred ? one - other / 2 : Math.min(one, other);
      corners[axis + 2] = centred ? one + other / 2 : Math.max(one, other);
    }
    return corners;
  }

  /** Intersection over union, in single precision as runtimes compare it with the threshold. */
  private static float overlap(float[] a, float[] b) {
    float shared =
        Math.max(0, Math.min(a[2], b[2]) - Math.max(a[0], b[0]))
            * Math.max(0, Math.min(a[3], b[3]) - Math.max(a[1], b[1]));
    return shared == 0
        ? 0
        : shared / ((a[2] - a[0]) * (a[3] - a[1]) + (b[2] - b[0]) * (b[3] - b[1]) - shared);
  }
}
