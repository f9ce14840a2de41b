package dev.fermata.agent.hooks.blocking;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bytecode.RetransformPass;
import dev.fermata.agent.hooks.jdk.BlockingHook;
import dev.fermata.agent.hooks.jdk.BlockingHookTable;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.List;
import net.bytebuddy.agent.ByteBuddyAgent;
import org.junit.jupiter.api.Test;

class HookInstallerTest {
    @Test
    void eachHookThatDoesNotWorkIsNamedAndTheRestAreNot() throws Exception {
        Instrumentation instrumentation = ByteBuddyAgent.install();
        List<BlockingHook> hooks = new ArrayList<>(BlockingHookTable.ALL);
        hooks.replaceAll(
                hook -> hook.owner().equals("java/io/File") ? BlockingHook.of("java.io.File", "mkdir", "file") : hook);
        hooks.addAll(List.of(
                BlockingHook.of("java.io.Gone", "read", "file"),
                BlockingHook.of("java.io.Console", "flush renamed", "file"),
                BlockingHook.of("java.lang.Runtime", "gc", "wait"),
                BlockingHook.of("java.io.Elsewhere", "read", "file").ifPresent(),
                BlockingHook.of("java.io.LineNumberReader", "reworded", "file").onDemand()));
        List<String> problems = new ArrayList<>();
        new HookInstaller(instrumentation, new RetransformPass(instrumentation), hooks, problems::add)
                .finish(BridgeInstaller.define(instrumentation), new BlockingCallRelay());
        Class.forName("java.io.LineNumberReader");
        assertThat(problems)
                .satisfiesExactly(
                        problem -> assertThat(problem).contains("java.io.File.mkdir", "a trial call did not reach it"),
                        problem -> assertThat(problem).contains("java.io.Gone.read", "no such class"),
                        problem -> assertThat(problem).contains("java.io.Console.renamed does", "no such method"),
                        problem -> assertThat(problem).contains("java.lang.Runtime.gc", "native"),
                        problem -> assertThat(problem).contains("LineNumberReader.reworded", "no such method"));
    }
}
