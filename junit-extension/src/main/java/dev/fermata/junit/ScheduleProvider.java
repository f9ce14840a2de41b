package dev.fermata.junit;

import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.run.Exploration;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.TestTemplateInvocationContext;
import org.junit.jupiter.api.extension.TestTemplateInvocationContextProvider;
import org.junit.platform.commons.support.AnnotationSupport;

/** Gives JUnit the runs of an exploring test, one at a time, since each depends on how the last one ended. */
final class ScheduleProvider implements TestTemplateInvocationContextProvider {
    @Override
    public boolean supportsTestTemplate(ExtensionContext context) {
        return AnnotationSupport.isAnnotated(context.getTestMethod(), ExploreSchedules.class);
    }

    @Override
    public Stream<TestTemplateInvocationContext> provideTestTemplateInvocationContexts(ExtensionContext context) {
        ExploreSchedules wish = AnnotationSupport.findAnnotation(context.getTestMethod(), ExploreSchedules.class)
                .orElseThrow();
        TestConfig config = AnnotatedOptions.of(context);
        config.setSchedules(wish.value());
        config.setFirstSeed(wish.firstSeed());
        config.setStrategy(wish.strategy());
        if (!wish.replay().isEmpty()) {
            config.setReplay(wish.replay());
        }
        Exploration exploration = new Exploration(config, () -> JUnitRun.nameOf(context));
        return StreamSupport.stream(Spliterators.spliteratorUnknownSize(exploration, Spliterator.ORDERED), false)
                .map(attempt -> {
                    JUnitRun.explore(context, exploration, attempt);
                    return new TestTemplateInvocationContext() {
                        @Override
                        public String getDisplayName(int index) {
                            return attempt.schedule().toString();
                        }
                    };
                });
    }
}
