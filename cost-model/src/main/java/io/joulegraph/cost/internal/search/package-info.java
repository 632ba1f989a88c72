/** What long searches share: a time limit, and a way to show how far they are. */
@NullMarked
package io.joulegraph.cost.internal.search;

import org.jspecify.annotations.NullMarked;
