package dev.fermata.junit;

import dev.fermata.junit.internal.ByteBuddyAttacher;
import dev.fermata.test.internal.config.TestConfig;
import dev.fermata.test.internal.run.EventLoopObserver;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Does what {@link WatchEventLoops} promises, from before a test's set-up to after its tear-down. */
final class EventLoopExtension implements BeforeEachCallback, AfterEachCallback {
    private static final ExtensionContext.Namespace NAMESPACE =
            ExtensionContext.Namespace.create(EventLoopExtension.class);

    @Override
    public void beforeEach(ExtensionContext context) {
        TestConfig config = AnnotatedOptions.of(context);
        ByteBuddyAttacher.loadOnce(false);
        context.getStore(NAMESPACE).put(EventLoopObserver.class, EventLoopObserver.open(config));
    }

    @Override
    public void afterEach(ExtensionContext context) {
        EventLoopObserver observer =
                context.getStore(NAMESPACE).remove(EventLoopObserver.class, EventLoopObserver.class);
        if (observer != null) {
            observer.finish();
        }
    }
}
