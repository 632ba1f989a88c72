package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective.Kind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.transform.shard.CollectiveOp.Group;
import io.joulegraph.passes.internal.transform.shard.CollectiveOp.When;
import java.util.ArrayList;
import java.util.List;

/**
 * One GPU's share of a fused attention: some samples, some heads and some queries, against all
 * keys.
 */
record AttentionShard(Attention whole, int sampleParts, int headParts, int tokenParts) {
  /** With every key, masked or not. */
  Attention counted() {
    return withKeys(whole.keyLength());
  }

  /**
   * Early and late queries are dealt out together, so that every GPU sees the mean number of keys.
   */
  Attention priced() {
    long elsewhere = whole.queryLength() - whole.queryLength() / tokenParts;
    return withKeys(
        whole.causal() ? Math.max(1, whole.keyLength() - elsewhere / 2) : whole.keyLength());
  }

  /**
   * The gathers of new keys and values that other GPUs made, and the way back for their gradients.
   */
  List<CollectiveOp> exchanges(Tensor result) {
    Attention share = counted();
    long bytes =
        whole
            .precision()
            .bytes(
                Math.multiplyExact(
                    share.batch() * whole.queryLength(), whole.headSize() + whole.valueHeadSize()));
    List<CollectiveOp> exchanges = new ArrayList<>();
    if (whole.keyValueHeads() % headParts != 0) {
      gather(
          exchanges,
          Group.TENSOR,
          Math.multiplyExact(bytes / tokenParts, whole.keyValueHeads()),
          result);
    }
    if (tokenParts > 1) {
      gather(exchanges, Group.CONTEXT, Math.multiplyExact(bytes, share.keyValueHeads()), result);
    }
    return exchanges;
  }

  private static void gather(List<CollectiveOp> exchanges, Group group, long bytes, Tensor result) {
    exchanges.add(new CollectiveOp(group, Kind.ALL_GATHER, When.BEFORE, bytes, result));
    exchanges.add(new CollectiveOp(group, Kind.REDUCE_SCATTER, When.AFTER_BACKWARD, bytes, result));
  }

  private Attention withKeys(long keys) {
    return new Attention(
        whole.batch() / sampleParts,
        whole.heads() / headParts,
        Math.max(1, whole.keyValueHeads() / headParts),
        whole.queryLength() / tokenParts,
        keys,
        whole.headSize(),
        whole.valueHeadSize(),
        whole.causal(),
        whole.precision(),
        whole.cachePrecision());
  }
}
