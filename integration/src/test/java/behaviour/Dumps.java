package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import java.nio.file.Path;
import java.util.List;

/** Reads dumps for the tests, and holds each one to the manual's JSON Schema. */
final class Dumps {
    static final Path SCHEMA_FILE = Jvm.ROOT.resolve("docs/dump.schema.json");
    static final Schema SCHEMA = closedSchema();

    private Dumps() {}

    /** The published schema lets later releases add fields. Closing it here finds a field that it does not describe. */
    private static Schema closedSchema() {
        JsonNode schema = Jvm.json(SCHEMA_FILE);
        for (String object : List.of("", "/$defs/coroutine", "/$defs/wait", "/$defs/finding")) {
            ((ObjectNode) schema.at(object)).put("additionalProperties", false);
        }
        return SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                .getSchema(schema);
    }

    static JsonNode read(Path dump) {
        JsonNode json = Jvm.json(dump);
        assertThat(SCHEMA.validate(json))
                .as("departures of %s from the schema", dump)
                .isEmpty();
        return json;
    }
}
