/**
 * Rebuilds the shipped GPU files from public measurements, and measures their accuracy. It is a
 * tool for maintainers and is not shipped.
 */
@NullMarked
package io.joulegraph.calibration;

import org.jspecify.annotations.NullMarked;
