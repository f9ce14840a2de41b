package example.manual;

import dev.fermata.CoroutineContext;
import dev.fermata.ThreadContextElement;
import java.util.Map;
import org.slf4j.MDC;

record MdcContext(Map<String, String> entries) implements ThreadContextElement<Map<String, String>> {
    private static final Key<MdcContext> KEY = Key.named("MDC");

    @Override
    public Key<MdcContext> key() {
        return KEY;
    }

    @Override
    public Map<String, String> updateThreadContext(CoroutineContext context) {
        Map<String, String> previous = MDC.getCopyOfContextMap();
        MDC.setContextMap(entries);
        return previous == null ? Map.of() : previous;
    }

    @Override
    public void restoreThreadContext(CoroutineContext context, Map<String, String> previous) {
        MDC.setContextMap(previous);
    }
}
