/** Reading text files as people save them, and writing files so that nothing is ever lost. */
@NullMarked
package io.joulegraph.cost.internal.text;

import org.jspecify.annotations.NullMarked;
