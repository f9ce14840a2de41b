/** A Swing app that searches a small library as you type. */
@NullMarked
package example.search;

import org.jspecify.annotations.NullMarked;
