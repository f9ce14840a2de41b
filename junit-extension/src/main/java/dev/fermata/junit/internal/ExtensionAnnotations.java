package dev.fermata.junit.internal;

import java.util.List;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.Extension;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.platform.commons.support.AnnotationSupport;

/** Tells which extensions a test asks for, which JUnit does not say. */
public final class ExtensionAnnotations {
    private ExtensionAnnotations() {}

    /** Whether an annotation of the test, or of a class around it, brings the extension along. */
    public static boolean include(ExtensionContext context, Class<? extends Extension> extension) {
        return AnnotationSupport.findRepeatableAnnotations(context.getElement(), ExtendWith.class).stream()
                        .anyMatch(named -> List.of(named.value()).contains(extension))
                || context.getParent()
                        .filter(parent -> include(parent, extension))
                        .isPresent();
    }
}
