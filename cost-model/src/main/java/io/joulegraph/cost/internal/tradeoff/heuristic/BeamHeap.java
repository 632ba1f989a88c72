package io.joulegraph.cost.internal.tradeoff.heuristic;

/**
 * Keeps the lowest scores that it is offered, and of those that share a hash only the lowest. Each
 * has a numbered place, under which the caller keeps what belongs to it.
 */
public final class BeamHeap {
  static final int REFUSED = -1;

  public final double[] scores;
  final long[] hashes;
  int count;

  /** The places, with the highest score on top. */
  private final int[] heap;

  private final int[] inHeap;

  /** The place that a hash had last. A collision only lets a duplicate in. */
  private final int[] seen;

  public BeamHeap(int length) {
    scores = new double[length];
    hashes = new long[length];
    heap = new int[length];
    inHeap = new int[length];
    seen = new int[32 * Integer.highestOneBit(length)];
  }

  void clear() {
    count = 0;
  }

  /** A score that is not below this cannot make the list. */
  public double cutoff() {
    return count < heap.length ? Double.POSITIVE_INFINITY : scores[heap[0]];
  }

  /** Returns the place that it takes, or {@link #REFUSED}. */
  public int offer(long hash, double score) {
    int bucket = (int) (hash >>> 40) & (seen.length - 1);
    int place = seen[bucket];
    if (place >= count || hashes[place] != hash) {
      if (count < heap.length) {
        place = count++;
        seen[bucket] = place;
        hashes[place] = hash;
        scores[place] = score;
        raise(place);
        return place;
      }
      place = heap[0];
    }
    if (!(score < scores[place])) {
      return REFUSED;
    }
    seen[bucket] = place;
    hashes[place] = hash;
    scores[place] = score;
    lower(place);
    return place;
  }

  private void raise(int place) {
    int at = count - 1;
    for (; at > 0 && scores[heap[(at - 1) / 2]] < scores[place]; at = (at - 1) / 2) {
      put(heap[(at - 1) / 2], at);
    }
    put(place, at);
  }

  private void lower(int place) {
    int at = inHeap[place];
    for (int child = 2 * at + 1; child < count; child = 2 * at + 1) {
      child += child + 1 < count && scores[heap[child + 1]] > scores[heap[child]] ? 1 : 0;
      if (scores[heap[child]] <= scores[place]) {
        break;
      }
      put(heap[child], at);
      at = child;
    }
    put(place, at);
  }

  private void put(int place, int at) {
    heap[at] = place;
    inHeap[place] = at;
  }
}
