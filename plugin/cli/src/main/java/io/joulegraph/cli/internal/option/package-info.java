/** The groups of options that commands share, and the exit statuses. */
@NullMarked
package io.joulegraph.cli.internal.option;

import org.jspecify.annotations.NullMarked;
