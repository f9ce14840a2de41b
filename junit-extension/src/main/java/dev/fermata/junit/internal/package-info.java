/** Services that this module provides. Not for users: it may change in any release. */
@NullMarked
package dev.fermata.junit.internal;

import org.jspecify.annotations.NullMarked;
