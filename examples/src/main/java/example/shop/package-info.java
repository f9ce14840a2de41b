/** A small shop with two planted faults, which the agent finds. */
@NullMarked
package example.shop;

import org.jspecify.annotations.NullMarked;
