package io.joulegraph.passes.internal.execute.stream;

/** Why a GPU spends energy. All but {@link #MODEL} are overheads. */
public enum Purpose {
  MODEL(Kind.COMPUTE, "the model's nodes"),
  TENSOR(Kind.COMMUNICATION, "tensor parallelism"),
  CONTEXT(Kind.COMMUNICATION, "context parallelism"),
  EXPERT(Kind.COMMUNICATION, "expert parallelism"),
  PIPELINE(Kind.COMMUNICATION, "pipeline transfers"),
  GRADIENTS(Kind.COMMUNICATION, "gradient synchronisation"),
  WEIGHTS(Kind.COMMUNICATION, "gathering sharded weights"),
  OPTIMIZER(Kind.OPTIMIZER, "the update of the weights"),
  BUBBLES(Kind.IDLE, "pipeline bubbles"),
  HOST(Kind.IDLE, "waiting for the host");

  /** The four headings of a breakdown. */
  public enum Kind {
    COMPUTE,
    COMMUNICATION,
    IDLE,
    OPTIMIZER
  }

  private final Kind kind;
  private final String cause;

  Purpose(Kind kind, String cause) {
    this.kind = kind;
    this.cause = cause;
  }

  public Kind kind() {
    return kind;
  }

  public String cause() {
    return cause;
  }
}
