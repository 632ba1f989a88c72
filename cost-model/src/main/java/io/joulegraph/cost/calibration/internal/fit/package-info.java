/**
 * Fits a GPU's parameters, corrections and errors to measurements. {@link
 * io.joulegraph.cost.calibration.internal.fit.GpuFit} is the way in.
 */
@NullMarked
package io.joulegraph.cost.calibration.internal.fit;

import org.jspecify.annotations.NullMarked;
