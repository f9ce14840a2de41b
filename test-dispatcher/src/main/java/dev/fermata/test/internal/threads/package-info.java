/** Virtual time for plain threads. Not for users: it may change in any release. */
@NullMarked
package dev.fermata.test.internal.threads;

import org.jspecify.annotations.NullMarked;
