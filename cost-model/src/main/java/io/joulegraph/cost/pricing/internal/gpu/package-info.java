/**
 * What is known of a GPU, and the file that holds it: figures, fitted parameters and their errors.
 */
@NullMarked
package io.joulegraph.cost.pricing.internal.gpu;

import org.jspecify.annotations.NullMarked;
