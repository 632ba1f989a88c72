/**
 * JMH benchmarks of the public API. They read the fixtures, so they run from the checkout's root.
 */
@NullMarked
package io.joulegraph.benchmarks;

import org.jspecify.annotations.NullMarked;
