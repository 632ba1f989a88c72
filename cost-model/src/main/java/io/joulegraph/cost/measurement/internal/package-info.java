/** The measurement CSV and its rows: kernels, whole models and ready power. */
@NullMarked
package io.joulegraph.cost.measurement.internal;

import org.jspecify.annotations.NullMarked;
