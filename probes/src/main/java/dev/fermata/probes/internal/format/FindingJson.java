package dev.fermata.probes.internal.format;

import static dev.fermata.probes.internal.format.JsonOutput.optional;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fermata.probes.internal.model.FindingEntry;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A finding as dumps and timelines store it. */
public final class FindingJson {
    private @Nullable String kind;
    private @Nullable Long coroutineId;
    private @Nullable String coroutineName;
    private List<String> path = List.of();
    private long count = 1;
    private String message = "";
    private @Nullable Long valueMillis;
    private @Nullable String remedy;
    private List<String> stack = List.of();

    private FindingJson() {}

    public static void write(FindingEntry finding, JsonGenerator json) throws IOException {
        json.writeStartObject();
        json.writeStringField("kind", finding.kind());
        optional(json, "coroutineId", finding.coroutineId());
        optional(json, "coroutineName", finding.coroutineName());
        optional(json, "path", finding.path());
        json.writeNumberField("count", finding.count());
        json.writeStringField("message", finding.message());
        optional(json, "valueMillis", finding.valueMillis());
        optional(json, "remedy", finding.remedy());
        JsonOutput.texts(json, "stack", finding.stack());
        json.writeEndObject();
    }

    public static FindingEntry read(JsonCursor json) throws IOException {
        return new FindingJson().readFields(json);
    }

    private FindingEntry readFields(JsonCursor json) throws IOException {
        json.object(field -> {
            switch (field) {
                case "kind" -> kind = json.text();
                case "coroutineId" -> coroutineId = json.number();
                case "coroutineName" -> coroutineName = json.text();
                case "path" -> path = json.texts();
                case "count" -> count = json.number();
                case "message" -> message = json.text();
                case "valueMillis" -> valueMillis = json.number();
                case "remedy" -> remedy = json.text();
                case "stack" -> stack = json.texts();
                default -> json.skip();
            }
        });
        return new FindingEntry(
                json.required(kind, "a finding's \"kind\""),
                coroutineId,
                coroutineName,
                path,
                count,
                message,
                valueMillis,
                remedy,
                stack);
    }
}
