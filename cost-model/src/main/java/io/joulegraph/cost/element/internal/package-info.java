/** Dispatch on the kind of an element, and the text form of elements. */
@NullMarked
package io.joulegraph.cost.element.internal;

import org.jspecify.annotations.NullMarked;
