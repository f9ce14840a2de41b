package dev.fermata.http;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.UUID;
import java.util.function.Consumer;
import okhttp3.Response;

/** Copies a response's body to a file, on OkHttp's thread. */
final class Download {
    private Download() {}

    static DownloadProgress save(Response response, Path target, Consumer<DownloadProgress> onProgress)
            throws IOException {
        if (!response.isSuccessful()) {
            throw new IOException("The server answered the download with HTTP " + response.code());
        }
        long total = response.body().contentLength();
        Path draft = target.resolveSibling("." + UUID.randomUUID() + ".part");
        try {
            long copied = 0;
            try (OutputStream out = Files.newOutputStream(draft, StandardOpenOption.CREATE_NEW)) {
                InputStream in = response.body().byteStream();
                byte[] buffer = new byte[1 << 16];
                for (int count = 0; count >= 0; count = in.read(buffer)) {
                    out.write(buffer, 0, count);
                    copied += count;
                    onProgress.accept(new DownloadProgress(copied, total, false));
                }
            }
            // Over HTTP/2, OkHttp lets a stream end short of its stated length.
            if (copied < total) {
                throw new EOFException("The download ended after " + copied + " of " + total + " bytes");
            }
            Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
            return new DownloadProgress(copied, copied, true);
        } finally {
            Files.deleteIfExists(draft);
        }
    }
}
