/**
 * Composition in context: what an element inherits, what runs beside it, and when neither matters.
 */
@NullMarked
package io.joulegraph.cost.context;

import org.jspecify.annotations.NullMarked;
