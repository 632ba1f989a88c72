package io.joulegraph.cost.element;

/** What joins the GPUs that communicate. */
public enum Link {
  /** NVLink where the GPU has it, otherwise PCIe. */
  WITHIN_NODE,
  BETWEEN_NODES
}
