package io.joulegraph.cost.schedule;

import io.joulegraph.cost.calculus.Signature;

/**
 * One way to run an element: an implementation at an operating point.
 *
 * @param operatingPoint names the device-wide settings that it needs; empty if any will do
 */
public record Option(String label, Signature signature, String operatingPoint) {
  public static Option of(String label, Signature signature) {
    return new Option(label, signature, "");
  }

  public Option at(String point) {
    return new Option(label, signature, point);
  }
}
