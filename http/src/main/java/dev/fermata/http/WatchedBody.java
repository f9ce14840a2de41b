package dev.fermata.http;

import java.io.IOException;
import okhttp3.MediaType;
import okhttp3.ResponseBody;
import okio.Buffer;
import okio.BufferedSource;
import okio.ForwardingSource;
import okio.Okio;
import org.jspecify.annotations.Nullable;

/** A body that remembers how reading it went, so that the network's failure can be told from its reader's own. */
final class WatchedBody extends ResponseBody {
    private final ResponseBody body;
    private final BufferedSource source;
    private volatile @Nullable IOException failure;
    private volatile boolean gaveBytes;
    private volatile boolean ended;

    WatchedBody(ResponseBody body) {
        this.body = body;
        source = Okio.buffer(new Watch(body));
    }

    /** The first failure of a read, if there was one. */
    @Nullable
    IOException failure() {
        return failure;
    }

    /** Whether a read failed because someone cancelled the call. */
    boolean wasCancelled(boolean callIsCancelled) {
        IOException first = failure;
        return first != null && CallFailures.isCancellation(first, callIsCancelled);
    }

    /** Whether a read has found the end with nothing before it. */
    boolean provedEmpty() {
        return ended && !gaveBytes;
    }

    @Override
    public @Nullable MediaType contentType() {
        return body.contentType();
    }

    @Override
    public long contentLength() {
        return body.contentLength();
    }

    @Override
    public BufferedSource source() {
        return source;
    }

    private final class Watch extends ForwardingSource {
        Watch(ResponseBody watched) {
            super(watched.source());
        }

        @Override
        public long read(Buffer sink, long limit) throws IOException {
            long count;
            try {
                count = super.read(sink, limit);
            } catch (IOException broken) {
                if (failure == null) {
                    failure = broken;
                }
                throw broken;
            }
            if (count < 0) {
                ended = true;
            } else if (count > 0) {
                gaveBytes = true;
            }
            return count;
        }

        @Override
        public void close() {
            body.close();
        }
    }
}
