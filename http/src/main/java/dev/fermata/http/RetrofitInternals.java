package dev.fermata.http;

import java.lang.reflect.Field;
import java.util.Optional;
import okhttp3.RequestBody;

/** Two private fields of Retrofit's, without which a body that can be sent only once would pass for any other. */
final class RetrofitInternals {
    private RetrofitInternals() {}

    /** Retrofit wraps a body to give it a Content-Type header, and the wrapper says that it is neither one-shot nor duplex. */
    static boolean isWrapper(RequestBody body) {
        return body.getClass().getName().startsWith("retrofit2.RequestBuilder$");
    }

    /** Empty if this version of Retrofit keeps it elsewhere. */
    static Optional<RequestBody> unwrap(RequestBody wrapper) {
        return read(wrapper, "delegate", RequestBody.class);
    }

    /** Empty before the request is built, and for a call that is not Retrofit's own. */
    static Optional<okhttp3.Call> okHttpCall(retrofit2.Call<?> call) {
        return call.getClass().getName().equals("retrofit2.OkHttpCall")
                ? read(call, "rawCall", okhttp3.Call.class)
                : Optional.empty();
    }

    private static <T> Optional<T> read(Object owner, String name, Class<T> type) {
        try {
            Field field = owner.getClass().getDeclaredField(name);
            field.setAccessible(true);
            return Optional.ofNullable(type.cast(field.get(owner)));
        } catch (ReflectiveOperationException | RuntimeException changed) {
            return Optional.empty();
        }
    }
}
