package io.joulegraph.passes.internal.estimate;

/** Energy that belongs to no node. */
public record Overhead(String kind, String cause, NodeCost cost) {}
