package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.context.Hardware;

/** A device with what mechanisms know of it. */
public record SimulatedDevice(Device device, Hardware hardware) {}
