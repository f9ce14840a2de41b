/** Brings the extension to the tests that a system property covers, and that name none. */
@NullMarked
package dev.fermata.junit.internal.suite;

import org.jspecify.annotations.NullMarked;
