/**
 * One class for each command. It reads its options, calls the API and hands the result to a report.
 */
@NullMarked
package io.joulegraph.cli.internal.command;

import org.jspecify.annotations.NullMarked;
