package io.joulegraph.cost.calibration.internal.validate;

import io.joulegraph.cost.calculus.Term;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What some work should cost.
 *
 * @param joules absent where a part of it was only timed
 * @param term the parts as they were composed
 */
record Prediction(
    ValidationFinding.Basis basis,
    MeanEstimate seconds,
    Optional<MeanEstimate> joules,
    Term term,
    List<MeasurementPool.Piece> pieces) {
  /** The measurements that it rests on. */
  Stream<MeasuredWork> parts() {
    return pieces.stream().flatMap(piece -> Stream.ofNullable(piece.part()));
  }
}
