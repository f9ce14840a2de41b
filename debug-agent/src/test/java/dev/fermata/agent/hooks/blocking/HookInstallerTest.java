package dev.fermata.agent.hooks;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.List;
import net.bytebuddy.agent.ByteBuddyAgent;
import org.junit.jupiter.api.Test;

class HookInstallerTest {
    @Test
    void eachHookThatDoesNotWorkIsNamedAndTheRestAreNot() throws Exception {
        Instrumentation instrumentation = ByteBuddyAgent.install();
        List<Hook> hooks = new ArrayList<>(Hooks.ALL);
        hooks.replaceAll(hook -> hook.owner().equals("java/io/File") ? Hook.of("java.io.File", "mkdir", "file") : hook);
        hooks.addAll(List.of(
                Hook.of("java.io.Gone", "read", "file"),
                Hook.of("java.io.Console", "flush renamed", "file"),
                Hook.of("java.lang.Runtime", "gc", "wait"),
                Hook.of("java.io.Elsewhere", "read", "file").ifPresent()));
        assertThat(HookInstaller.install(
                        instrumentation, BridgeInstaller.define(instrumentation), new CallRelay(), hooks))
                .satisfiesExactly(
                        problem -> assertThat(problem).contains("java.io.File.mkdir", "a trial call did not reach it"),
                        problem -> assertThat(problem).contains("java.io.Gone.read", "no such class"),
                        problem -> assertThat(problem).contains("java.io.Console.renamed does", "no such method"),
                        problem -> assertThat(problem).contains("java.lang.Runtime.gc", "native"));
    }
}
