package io.joulegraph.cost.internal.validate;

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
    Finding.Basis basis, Mean seconds, Optional<Mean> joules, Term term, List<Stock.Piece> pieces) {
  /** The measurements that it rests on. */
  Stream<Subject> parts() {
    return pieces.stream().flatMap(piece -> Stream.ofNullable(piece.part()));
  }
}
