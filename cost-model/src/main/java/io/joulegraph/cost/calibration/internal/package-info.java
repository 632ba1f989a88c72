/**
 * From measurements to a signature library or a fitted GPU file, with an account of what was used.
 */
@NullMarked
package io.joulegraph.cost.calibration.internal;

import org.jspecify.annotations.NullMarked;
