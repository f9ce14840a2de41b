package behaviour;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.probes.internal.format.DumpReader;
import dev.fermata.probes.internal.format.DumpWriter;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.view.DumpView;
import dev.fermata.probes.internal.view.TextOutput;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.zip.GZIPOutputStream;

/** Reading and showing, as the tests need them. */
final class Dumps {
    private Dumps() {}

    static String resource(String name) {
        try (InputStream in = Dumps.class.getResourceAsStream("/dumps/" + name)) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static Dump read(byte[] bytes) throws IOException {
        return DumpReader.read(new ByteArrayInputStream(bytes));
    }

    static Dump read(String text) throws IOException {
        return read(text.getBytes(UTF_8));
    }

    static Dump of(String coroutines) throws IOException {
        return read(
                "{\"format\":\"fermata-dump\",\"version\":1,\"coroutines\":[" + coroutines.replace('\'', '"') + "]}");
    }

    static byte[] write(Dump dump) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        DumpWriter.write(dump, out);
        return out.toByteArray();
    }

    static byte[] gzip(byte[] bytes) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (OutputStream zipping = new GZIPOutputStream(out)) {
            zipping.write(bytes);
        }
        return out.toByteArray();
    }

    static String show(Dump dump) {
        return TextOutput.capture(output -> DumpView.draw(dump, false, output));
    }
}
