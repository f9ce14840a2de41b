package dev.fermata.probes.internal.diagnosis;

import dev.fermata.probes.internal.model.Frames;
import java.util.List;
import java.util.Map;

/** Names a blocking call as the user wrote it. */
public final class CallNames {
    /** The JDK's hidden classes, by the public type through which users call them. */
    private static final Map<String, String> PUBLIC_TYPES = Map.ofEntries(
            Map.entry("VirtualThread", "Thread"),
            Map.entry("HttpClientFacade", "HttpClient"),
            Map.entry("HttpsURLConnection", "HttpURLConnection"),
            Map.entry("ConditionObject", "Condition"),
            Map.entry("SocketInputStream", "InputStream"),
            Map.entry("SocketOutputStream", "OutputStream"),
            Map.entry("ChannelInputStream", "InputStream"),
            Map.entry("ChannelOutputStream", "OutputStream"),
            Map.entry("UnixDirectoryIterator", "Iterator"),
            Map.entry("ReferencePipeline", "Stream"),
            Map.entry("Head", "Stream"),
            Map.entry("MinimalFuture", "CompletableFuture"),
            Map.entry("SocketAdaptor", "Socket"),
            Map.entry("DelegatedExecutorService", "ExecutorService"));

    private CallNames() {}

    public static String of(List<String> stack, String sort) {
        if (sort.equals("runBlocking") || sort.equals("kotlinx")) {
            return "runBlocking";
        }
        int user = Frames.userIndex(stack);
        int callee = user - 1;
        while (callee > 0 && isReflection(stack.get(callee))) {
            callee--;
        }
        if (callee < 0 || Frames.isOwn(stack.get(callee))) {
            // These are native before JDK 21, so they are hooked around the call and leave no frame.
            return switch (sort) {
                case "sleep" -> "Thread.sleep";
                case "wait" -> "Object.wait";
                case "file" -> "FileDescriptor.sync";

                case "monitor" -> "Entering a synchronized block";
                default -> "A call";
            };
        }
        String name = Frames.shortName(stack.get(callee));
        if (!Frames.isJdk(stack.get(callee)) || name.startsWith("new ")) {
            return name;
        }
        int dot = name.lastIndexOf('.');
        String type = name.substring(name.lastIndexOf('$', dot) + 1, dot).replaceFirst("Impl$", "");
        return PUBLIC_TYPES.getOrDefault(type, type) + name.substring(dot);
    }

    private static boolean isReflection(String frame) {
        return Frames.startsWithAny(
                Frames.method(frame), List.of("java.lang.reflect.", "jdk.internal.reflect.", "java.lang.invoke."));
    }
}
