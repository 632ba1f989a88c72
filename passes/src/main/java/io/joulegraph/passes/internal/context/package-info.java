/**
 * One pass under the context mechanisms: its nodes as elements with traces, and its estimate there.
 */
@NullMarked
package io.joulegraph.passes.internal.context;

import org.jspecify.annotations.NullMarked;
