package io.joulegraph.passes.internal.execute.partition;

/** What a task of an iteration does. */
public enum TaskKind {
  FORWARD("F"),
  /** All of it, or under zero-bubble the part that earlier stages wait for. */
  BACKWARD("B"),
  WEIGHT_GRADIENTS("W"),
  SEND("send "),
  RECEIVE("receive "),
  GRADIENT_SYNC("sync"),
  /** The sum of the gradients of a weight that several stages hold. */
  TIED_SYNC("tied sync"),
  OPTIMIZER("optimizer"),
  WEIGHT_GATHER("gather");

  private final String prefix;

  TaskKind(String prefix) {
    this.prefix = prefix;
  }

  /** How the names of such tasks begin. */
  public String prefix() {
    return prefix;
  }
}
