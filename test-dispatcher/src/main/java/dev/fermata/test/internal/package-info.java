/** The implementation of {@code dev.fermata.test}. Not for users: it may change in any release. */
@NullMarked
package dev.fermata.test.internal;

import org.jspecify.annotations.NullMarked;
