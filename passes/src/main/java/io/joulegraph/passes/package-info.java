/** What users implement to teach joulegraph an operator of their own. */
@NullMarked
package io.joulegraph.passes;

import org.jspecify.annotations.NullMarked;
