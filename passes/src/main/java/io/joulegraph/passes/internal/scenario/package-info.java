/** What is run: one iteration, or requests to a decoder. Each is a weighted list of executions. */
@NullMarked
package io.joulegraph.passes.internal.scenario;

import org.jspecify.annotations.NullMarked;
