package dev.fermata.probes.internal.format;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Typed steps through a stream of JSON, whose errors name the line. Each method reads the value that the cursor is on. */
public final class JsonCursor {
    /** Reads one value, or passes over it. */
    public interface Field {
        void read(String name) throws IOException;
    }

    /** Reads one value. */
    public interface Value<T> {
        T read() throws IOException;
    }

    private static final JsonFactory JSON = JsonFactory.builder()
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxNestingDepth(ReadLimits.MAX_NESTING)
                    .maxStringLength(Integer.MAX_VALUE)
                    .build())
            .build();

    private final JsonParser parser;
    private final JsonLines lines;

    /** Most frames and names recur thousands of times. */
    private final Map<String, String> texts = new HashMap<>();

    private boolean broken;
    private boolean cutOff;

    JsonCursor(JsonLines lines) throws IOException {
        this.lines = lines;
        parser = JSON.createParser(lines);
    }

    /** Reads the outermost object. What follows it is left unread. */
    public void document(Field field) throws IOException {
        outermost(() -> {
            object(field);
            return true;
        });
    }

    /** Reads the outermost list. */
    void items(Value<Boolean> item) throws IOException {
        outermost(() -> list(item));
    }

    /** Whether reading has failed because the text is no JSON, or has ended. */
    public boolean isBroken() {
        return broken;
    }

    /** Whether reading has failed because the text has ended. */
    public boolean isCutOff() throws IOException {
        // A cut in a number or a word looks like a mistake in it.
        return cutOff || (broken && lines.endsInScalar());
    }

    /** Says that the JSON is what the caller looks for, so that it is read to its end. */
    public void markKnown() {
        lines.markKnown();
    }

    /** Refuses every version of a format but the one that this release reads. */
    public void requireVersion(long found, int known) throws DumpException {
        if (found != known) {
            throw error(
                    found > known
                            ? "it needs a newer Fermata: this one reads format version " + known
                                    + ", and the file says version " + found
                            : "there is no format version " + found);
        }
    }

    private void outermost(Value<?> value) throws IOException {
        try {
            parser.nextToken();
            value.read();
        } catch (StreamConstraintsException e) {
            throw error("a value passes the limit of " + ReadLimits.MAX_NESTING
                    + " levels of nesting, or a number or a field's name is too long");
        } catch (JsonProcessingException e) {
            broken = true;
            String cause = requireNonNullElse(e.getOriginalMessage(), "")
                    .lines()
                    .findFirst()
                    .orElse("");
            if (e instanceof JsonEOFException || cause.contains("end-of-input")) {
                cutOff = true;
                throw error("the dump is cut off");
            }
            throw error("the JSON is broken (" + cause.replaceFirst(": enable `.*", "") + ")");
        }
    }

    public void object(Field field) throws IOException {
        expect(parser.hasToken(JsonToken.START_OBJECT), "an object");
        while (parser.nextToken() == JsonToken.FIELD_NAME) {
            String name = parser.currentName();
            if (parser.nextToken() != JsonToken.VALUE_NULL) {
                field.read(name);
            }
        }
    }

    public <T> List<T> list(Value<T> element) throws IOException {
        expect(parser.hasToken(JsonToken.START_ARRAY), "a list");
        List<T> values = new ArrayList<>();
        while (parser.nextToken() != JsonToken.END_ARRAY) {
            values.add(element.read());
        }
        return List.copyOf(values);
    }

    public List<String> texts() throws IOException {
        return list(this::text);
    }

    public String text() throws IOException {
        expect(parser.currentToken().isScalarValue() && !parser.hasToken(JsonToken.VALUE_NULL), "text");
        String text = parser.getText();
        String known = texts.putIfAbsent(text, text);
        if (known != null) {
            return known;
        }
        if (text.indexOf(CharsetDetection.INVALID) >= 0 && !wasEscaped(text)) {
            throw CharsetDetection.invalid(lines.line());
        }
        return text;
    }

    /** A string that is longer in the file than in memory may have spelled the marker as an escape. */
    private boolean wasEscaped(String text) {
        long written = parser.currentLocation().getCharOffset()
                - parser.currentTokenLocation().getCharOffset()
                - 2;
        return written
                >= text.length()
                        + 5
                                * text.chars()
                                        .filter(c -> c == CharsetDetection.INVALID)
                                        .count();
    }

    /** A whole number, written as one or as a string. */
    public long number() throws IOException {
        expect(parser.currentToken().isScalarValue(), "a whole number");
        try {
            if (parser.hasToken(JsonToken.VALUE_NUMBER_FLOAT)
                    && parser.getDoubleValue() == (double) (long) parser.getDoubleValue()) {
                return (long) parser.getDoubleValue();
            }
            return Long.parseLong(parser.getText().strip());
        } catch (NumberFormatException e) {
            throw unexpected("a whole number");
        }
    }

    public boolean flag() throws IOException {
        expect(parser.currentToken().isBoolean(), "true or false");
        return parser.getBooleanValue();
    }

    /** A number that is not yet among the ids, to which it is added. */
    public long uniqueId(Set<Long> ids) throws IOException {
        long id = number();
        if (!ids.add(id)) {
            throw error("id " + id + " is repeated");
        }
        return id;
    }

    public boolean isText() {
        return parser.hasToken(JsonToken.VALUE_STRING);
    }

    boolean isNull() {
        return parser.hasToken(JsonToken.VALUE_NULL);
    }

    public void skip() throws IOException {
        parser.skipChildren();
    }

    public <T> T required(@Nullable T value, String what) throws DumpException {
        if (value == null) {
            throw error(what + " is missing");
        }
        return value;
    }

    private void expect(boolean holds, String expected) throws IOException {
        if (!holds) {
            throw unexpected(expected);
        }
    }

    private DumpException unexpected(String expected) throws IOException {
        String name = parser.currentName();
        return error((name == null ? "an item of a list" : "\"" + name + "\"") + " must be " + expected);
    }

    public DumpException error(String cause) {
        return new DumpException(cause + " at line " + lines.line() + ", column "
                + (lines.columnsBefore() + parser.currentLocation().getColumnNr()));
    }
}
