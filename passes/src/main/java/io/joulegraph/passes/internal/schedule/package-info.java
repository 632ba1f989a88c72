/**
 * Cuts a sharded model into stages, orders their passes and composes them into the estimate of a
 * plan.
 */
@NullMarked
package io.joulegraph.passes.internal.schedule;

import org.jspecify.annotations.NullMarked;
