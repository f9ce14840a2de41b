/** The operators of {@code dev.fermata.flow}, a family to a file. Not for users: it may change in any release. */
@NullMarked
package dev.fermata.internal.flow;

import org.jspecify.annotations.NullMarked;
