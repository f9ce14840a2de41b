/** OkHttp and Retrofit calls that suspend. Start at {@link dev.fermata.http.HttpCalls}. */
@NullMarked
package dev.fermata.http;

import org.jspecify.annotations.NullMarked;
