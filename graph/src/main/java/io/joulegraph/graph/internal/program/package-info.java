/**
 * A model with its dimensions bound: functions inlined, control flow decided, and one flat list of
 * operations on tensors of known shape.
 */
@NullMarked
package io.joulegraph.graph.internal.program;

import org.jspecify.annotations.NullMarked;
