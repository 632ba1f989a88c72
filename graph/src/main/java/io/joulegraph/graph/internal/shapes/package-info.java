/**
 * The shape rules, grouped by the kind of operator. The operator table says which rule is whose.
 */
@NullMarked
package io.joulegraph.graph.internal.shapes;

import org.jspecify.annotations.NullMarked;
