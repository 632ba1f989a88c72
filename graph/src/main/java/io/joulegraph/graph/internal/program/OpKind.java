package io.joulegraph.graph.internal.program;

/** The kind of work that an operator does. Operators of one kind share a lowering rule. */
public enum OpKind {
  /** The same bytes under another shape or name: Reshape, Identity, SequenceAt. */
  VIEW,
  /** Reads shapes or attributes, never data: Shape, Size, Constant. */
  METADATA,
  /** An instruction or two for each value: Add, Relu, Where, Clip. */
  ARITHMETIC,
  /** A special function or a short formula for each value: Exp, Pow, Gelu, random numbers. */
  TRANSCENDENTAL,
  CAST,
  TRANSPOSE,
  /** Reads all its inputs and writes its outputs, rearranged: Concat, Pad, Tile, Expand, Range. */
  COPY,
  /** Reads only the part of its first input that it returns: Slice, Split. */
  SLICE,
  /** The same, by index: Gather, GatherND, Compress. */
  GATHER,
  /** Copies its first input and overwrites part of it: ScatterND, TensorScatter. */
  SCATTER,
  /** Blends a few neighbours for each output: Resize, GridSample, RoiAlign. */
  RESAMPLE,
  /** A sliding window: MaxPool, AveragePool, LRN. */
  POOL,
  /** Fewer outputs than inputs: ReduceSum, ArgMax, global pools, losses. */
  REDUCE,
  SOFTMAX,
  /** Layer, RMS, group, instance and Lp norms, with or without a residual. */
  NORMALIZE,
  BATCH_NORMALIZE,
  /** CumSum, NonZero. */
  PREFIX_SUM,
  /** TopK, Unique, NonMaxSuppression. */
  SORT,
  DROPOUT,
  /** MatMul and its integer, quantised and fused forms. */
  MATRIX_PRODUCT,
  /** Gemm and its quantised and fused forms. */
  GEMM,
  EINSUM,
  /** Conv, ConvTranspose, DeformConv, and their integer, quantised and fused forms. */
  CONVOLUTION,
  /** Fused attention in all its variants. */
  ATTENTION,
  /** Attention through a running state, token by token: LinearAttention. */
  LINEAR_ATTENTION,
  /** RNN, GRU, LSTM. */
  RECURRENT,
  MIXTURE_OF_EXPERTS,
  QUANTIZE,
  DEQUANTIZE,
  /** DFT, STFT. */
  FOURIER,
  /** Det, Inverse. */
  FACTORIZE,
  /** Runs on the CPU only: strings, images, classical ML. */
  HOST,
  /** Added by a user, who also says how it lowers. */
  CUSTOM,
  /** Neither built in nor custom. */
  UNKNOWN
}
