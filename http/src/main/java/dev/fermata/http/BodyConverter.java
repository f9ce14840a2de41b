package dev.fermata.http;

import java.io.IOException;
import java.lang.annotation.Annotation;
import java.lang.reflect.Type;
import java.util.Set;
import java.util.stream.Stream;
import okhttp3.ResponseBody;
import org.jspecify.annotations.Nullable;
import retrofit2.Call;
import retrofit2.Converter;
import retrofit2.Response;
import retrofit2.Retrofit;
import retrofit2.http.Streaming;

/**
 * Converts the bodies of one interface method. Retrofit is asked for the raw body, since a converter's {@link IOException}
 * could otherwise not be told from the network's.
 */
final class BodyConverter {
    private static final String UNIT = "kotlin.Unit";

    /** Retrofit has rules of its own for these: it discards the body, hands it over as it is, or refuses the method. */
    private static final Set<String> LEFT_TO_RETROFIT = Set.of(
            Void.class.getName(),
            UNIT,
            ResponseBody.class.getName(),
            okhttp3.Response.class.getName(),
            Response.class.getName());

    private final Type bodyType;
    private final @Nullable Converter<ResponseBody, Object> converter;
    private final boolean streaming;
    private final boolean emptyIsNull;

    /** {@code emptyIsNull} is for {@link ApiResult.Empty}. Otherwise the converter decides what an empty body means. */
    BodyConverter(Type bodyType, Annotation[] annotations, Retrofit retrofit, boolean emptyIsNull) {
        this.bodyType = bodyType;
        this.emptyIsNull = emptyIsNull;
        converter = LEFT_TO_RETROFIT.contains(bodyType.getTypeName())
                ? null
                : retrofit.responseBodyConverter(bodyType, annotations);
        streaming = Stream.of(annotations).anyMatch(Streaming.class::isInstance);
    }

    Type typeToAskFor() {
        return converter == null ? bodyType : ResponseBody.class;
    }

    /** Runs on OkHttp's thread. What is no fault of the body's content, such as the network's failure, is thrown. */
    ConvertedResponse convert(Call<Object> call, Response<Object> raw) throws Throwable {
        if (!(raw.body() instanceof ResponseBody body)) {
            return emptyIsNull && isEmptyUnit(raw) ? withoutBody(raw) : new ConvertedResponse(raw, null);
        }
        if (converter == null) {
            return withBody(call, raw, body);
        }
        WatchedBody watched = new WatchedBody(body);
        boolean handedOver = false;
        try {
            if (emptyIsNull && isKnownToBeEmpty(body)) {
                return withoutBody(raw);
            }
            Object value = converter.convert(watched);
            if (value == null || (emptyIsNull && watched.provedEmpty())) {
                return withoutBody(raw);
            }
            // The value may read from the body later, so closing it is up to the converter or the caller.
            handedOver = true;
            return withBody(call, Response.success(value, raw.raw()), body);
        } catch (Exception refusal) {
            if (watched.wasCancelled(call.isCanceled())) {
                throw CallFailures.cancellation(refusal);
            }
            IOException broken = watched.failure();
            if (broken != null) {
                throw refusal instanceof IOException ? refusal : broken;
            }
            return emptyIsNull && watched.provedEmpty() ? withoutBody(raw) : new ConvertedResponse(raw, refusal);
        } finally {
            if (!handedOver) {
                body.close();
            }
        }
    }

    /** To look into a stream would be to wait for its first byte. */
    private boolean isKnownToBeEmpty(ResponseBody body) throws IOException {
        return streaming ? body.contentLength() == 0 : body.source().exhausted();
    }

    private boolean isEmptyUnit(Response<Object> raw) {
        return bodyType.getTypeName().equals(UNIT)
                && raw.isSuccessful()
                && raw.raw().body().contentLength() == 0;
    }

    private static ConvertedResponse withoutBody(Response<Object> raw) {
        return new ConvertedResponse(Response.success(null, raw.raw()), null);
    }

    private ConvertedResponse withBody(Call<Object> call, Response<Object> response, ResponseBody body) {
        if (!streaming) {
            return new ConvertedResponse(response, null);
        }
        return new ConvertedResponse(response, null, () -> {
            // Closing alone would block for a while, in the hope of draining the connection.
            call.cancel();
            body.close();
        });
    }
}
