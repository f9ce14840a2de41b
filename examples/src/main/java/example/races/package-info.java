/** Classic bugs of threads and coroutines, each with its repair. Tests and benchmarks measure exploration on them. */
@NullMarked
package example.races;

import org.jspecify.annotations.NullMarked;
