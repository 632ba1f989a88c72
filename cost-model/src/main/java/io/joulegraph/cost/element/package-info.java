/**
 * Energy elements: the work of a kernel, described with no GPU and no graph in mind. Equal elements
 * cost the same.
 */
@NullMarked
package io.joulegraph.cost.element;

import org.jspecify.annotations.NullMarked;
