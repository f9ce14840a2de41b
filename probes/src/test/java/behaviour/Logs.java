package behaviour;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What logs do to the text that goes through them. */
final class Logs {
    static final String TRACE = """
            java.lang.IllegalStateException: closed
            \tat other.Pool.take(Pool.java:7)
            \tat other.Job$run$1.invokeSuspend(Job.kt:3)
            \tat java.base/java.lang.Thread.run(Thread.java:840)""";

    /** Output of other threads. */
    static final List<String> OTHER_OUTPUT = List.of(
            "12:00:01.123 [pool-1] INFO  shop.Cart - added {sku=7} to [cart]",
            "[INFO] done {",
            "{",
            "[",
            "}",
            "]",
            "[1, 2]",
            "",
            "at least 3 (of 5) are left",
            "Coroutine scope closed",
            "Coroutine \"worker#9\" was cancelled",
            "Coroutine worker, state: RUNNING",
            "{\"level\":\"info\",\"message\":\"tick\"}",
            "{\"id\":77,\"level\":\"info\",\"format\":\"x\"}",
            "{\"level\":\"error\",\"stack\":[\"a.B.c(B.java:1)\"]}",
            "12:00:02 INFO got {\"id\":5}",
            "{\n  \"name\": \"config\",\n  \"stack\": \"blue\",\n  \"ports\": [\n    80\n  ]\n}",
            "12:00:03 INFO settings: {\n  \"name\": \"x\",\n  \"id\": 4\n}",
            TRACE,
            "12:00:04 ERROR failed\n" + TRACE
                    + "\nCaused by: java.io.IOException: reset\nby peer\n\tat other.Net.read(Net.java:1)\n\t... 3 more",
            "Exception in thread \"main\" other.OutOfStock: 7\n\tat other.App.main(App.java:1)");

    /** Each wraps all lines, and so they can be stacked. */
    static final Map<String, UnaryOperator<String>> WRAPPERS = new LinkedHashMap<>();

    static {
        prefix("GitHub Actions", i -> time(i) + " ");
        prefix("Jenkins", i -> "[" + time(i) + "] ");
        prefix("kubectl", i -> "[pod/shop-7d9f-x2/app] " + time(i) + " ");
        prefix("Gradle", i -> "    ");
        prefix("Maven", i -> "[\033[1;34mINFO\033[m] ");
        prefix("BuildKit", i -> "#12 " + i / 7 + "." + i % 7 + " ");
        prefix("line numbers", i -> "%6d\t".formatted(i + 1));
        prefix("id for each line", i -> Integer.toHexString(0x9e3779b9 * (i + 1)) + "0 " + time(i) + " ");
        prefix("logcat threadtime", i -> "12-24 09:00:%02d.%03d  1234  1256 I System.out: ".formatted(i / 99, i % 999));
        prefix("logcat brief", i -> "I/System.out( 1234): ");
        WRAPPERS.put(
                "syslog",
                text -> each(
                        text.replace("\t", "#011"), i -> (i < 9 ? "Nov 30" : "Dec  1") + " 00:00:01 host shop[71]: "));
        WRAPPERS.put("colours", text -> each(text, i -> "\033[32m").replace("\n", "\033[0m\n"));
        WRAPPERS.put("spaces for tabs", text -> text.replace("\t", "        "));
        WRAPPERS.put(
                "Compose",
                text -> each(text, i -> "app-1  | ")
                        .replace("\n", "\napp-2  | \tat other.Db.run(Db.kt:1)\ndb-1   | {\"id\":1},\n"));
        WRAPPERS.put(
                "CRI",
                text -> parts(
                        text,
                        50,
                        (part, last) -> time(part.length()) + " stdout " + (last ? "F " : "P ") + part + "\n" + time(0)
                                + " stderr F \tat other.Err.run(Err.kt:1)"));
        WRAPPERS.put(
                "Docker json-file",
                text -> parts(
                        text,
                        16_384,
                        (part, last) -> "{\"log\":" + quote(last ? part + "\n" : part)
                                + ",\"stream\":\"stdout\"}\n{\"log\":\"\\tat other.Err.run(Err.kt:1)\\n\",\"stream\":\"stderr\"}"));
        WRAPPERS.put(
                "record for each line",
                text -> text.lines()
                        .map(line -> "{\"message\":" + quote(line) + ",\"thread_name\":\"main\"}")
                        .collect(Collectors.joining("\n")));
        WRAPPERS.put(
                "Logstash",
                text -> "{\"message\":\"up\"}\n{\"level\":\"INFO\",\"message\":" + quote(text)
                        + "}\n{\"message\":\"down\"}");
        WRAPPERS.put(
                "nested record",
                text -> "{\n  \"event\": {\n    \"original\": " + quote(text).replace("/", "\\/") + "\n  }\n}");
        WRAPPERS.put("logfmt", text -> "level=info msg=" + quote(text) + " took=3ms");
    }

    private interface Part {
        String format(String part, boolean last);
    }

    private Logs() {}

    static String quote(String text) {
        return '"' + new String(JsonStringEncoder.getInstance().quoteAsString(text)) + '"';
    }

    /** The text with the other output before its line of this index. */
    static String insert(String text, int index, String other) {
        List<String> lines = new ArrayList<>(text.lines().toList());
        lines.add(index, other);
        return String.join("\n", lines);
    }

    private static void prefix(String name, IntFunction<String> prefix) {
        WRAPPERS.put(name, text -> each(text, prefix));
    }

    private static String each(String text, IntFunction<String> prefix) {
        List<String> lines = text.lines().toList();
        return IntStream.range(0, lines.size())
                .mapToObj(i -> prefix.apply(i) + lines.get(i))
                .collect(Collectors.joining("\n"));
    }

    private static String parts(String text, int length, Part part) {
        List<String> records = new ArrayList<>();
        text.lines().forEach(line -> {
            int start = 0;
            for (; line.length() - start > length; start += length) {
                records.add(part.format(line.substring(start, start + length), false));
            }
            records.add(part.format(line.substring(start), true));
        });
        return String.join("\n", records);
    }

    private static String time(int i) {
        return java.time.Instant.ofEpochMilli(1_798_761_599_000L + 125L * i).toString();
    }
}
