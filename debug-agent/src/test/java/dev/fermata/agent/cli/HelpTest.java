package dev.fermata.agent.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class HelpTest {
    @Test
    void eachCommandDescribesItsArgumentsItsExitStatusAndAnExample() {
        assertThat(new CommandLine(Main.class).getSubcommands()).isNotEmpty().allSatisfy((name, command) -> {
            assertThat(command.getCommandSpec().args())
                    .allSatisfy(argument -> assertThat(argument.description()).isNotEmpty());
            assertThat(command.getUsageMessage(CommandLine.Help.Ansi.OFF))
                    .contains("Exit status:")
                    .containsPattern("Examples:\\R.*fermata " + name);
        });
    }
}
