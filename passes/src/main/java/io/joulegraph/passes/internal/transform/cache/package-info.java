/** The rewrite that lets a model update its caches in place. */
@NullMarked
package io.joulegraph.passes.internal.transform.cache;

import org.jspecify.annotations.NullMarked;
