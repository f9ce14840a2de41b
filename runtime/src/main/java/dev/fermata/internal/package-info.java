/** The implementation of {@code dev.fermata}. Not for users: it may change in any release. */
@NullMarked
package dev.fermata.internal;

import org.jspecify.annotations.NullMarked;
