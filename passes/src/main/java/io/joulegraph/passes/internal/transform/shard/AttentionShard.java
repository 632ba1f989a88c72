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
record AttentionShard(Attention global, int batchShards, int headShards, int tokenShards) {
  /** With every key, masked or not. */
  Attention unmasked() {
    return withKeys(global.keyLength());
  }

  /**
   * Causal attention is load-balanced: each GPU gets early and late queries, so sees the mean
   * number of keys.
   */
  Attention priced() {
    long elsewhere =
        Math.min(global.queryLength(), global.keyLength())
            - Math.min(global.queryLength() / tokenShards, global.keyLength());
    return withKeys(
        global.causal() ? Math.max(1, global.keyLength() - elsewhere / 2) : global.keyLength());
  }

  /** The all-gathers of other GPUs' keys and values, and the reduce-scatters of their gradients. */
  List<CollectiveOp> collectives(Tensor result) {
    Attention local = unmasked();
    long bytes =
        global
            .precision()
            .bytes(
                Math.multiplyExact(
                    local.batch() * global.queryLength(),
                    global.headSize() + global.valueHeadSize()));
    List<CollectiveOp> collectives = new ArrayList<>();

    if (tokenShards > 1) {
      long keys = Math.multiplyExact(bytes, local.keyValueHeads());
      collectives.add(new CollectiveOp(Group.CONTEXT, Kind.ALL_GATHER, When.BEFORE, keys, result));
      collectives.add(
          new CollectiveOp(Group.CONTEXT, Kind.REDUCE_SCATTER, When.AFTER_BACKWARD, keys, result));
    }
    return collectives;
  }

  private Attention withKeys(long keys) {
    return new Attention(
        global.batch() / batchShards,
        global.heads() / headShards,
        Math.max(1, global.keyValueHeads() / headShards),
        global.queryLength() / tokenShards,
        keys,
        global.headSize(),
        global.valueHeadSize(),
        global.causal(),
        global.precision(),
        global.cachePrecision());
  }
}
