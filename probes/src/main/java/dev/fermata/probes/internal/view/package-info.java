/** Shows dumps and findings to people. */
@NullMarked
package dev.fermata.probes.internal.view;

import org.jspecify.annotations.NullMarked;
