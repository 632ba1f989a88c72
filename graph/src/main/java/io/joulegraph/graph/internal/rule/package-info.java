/** What an operator's rules see and return: a call, its values, and the two ways to fail. */
@NullMarked
package io.joulegraph.graph.internal.rule;

import org.jspecify.annotations.NullMarked;
