/** Ties coroutines to screens that come and go, in any toolkit. */
@NullMarked
package dev.fermata.lifecycle;

import org.jspecify.annotations.NullMarked;
