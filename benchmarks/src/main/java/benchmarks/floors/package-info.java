/** Bare prototypes. Each does only what any design of our kind must, so its time is a floor under ours. */
@NullMarked
package benchmarks.floors;

import org.jspecify.annotations.NullMarked;
