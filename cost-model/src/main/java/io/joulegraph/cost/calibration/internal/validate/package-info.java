/**
 * Measurements against predictions: the deviation test, the place at fault, and the record of it.
 */
@NullMarked
package io.joulegraph.cost.calibration.internal.validate;

import org.jspecify.annotations.NullMarked;
