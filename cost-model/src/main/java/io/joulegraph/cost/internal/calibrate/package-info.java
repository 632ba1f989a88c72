/**
 * From measurements to a signature library or a fitted GPU file, with an account of what was used.
 */
@NullMarked
package io.joulegraph.cost.internal.calibrate;

import org.jspecify.annotations.NullMarked;
