/** The implementation of {@code dev.fermata.channels}. Not for users: it may change in any release. */
@NullMarked
package dev.fermata.internal.channels;

import org.jspecify.annotations.NullMarked;
