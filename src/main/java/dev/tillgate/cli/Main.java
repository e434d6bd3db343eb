package dev.tillgate.cli;

import dev.tillgate.platform.StartupFailure;
import io.quarkus.runtime.annotations.QuarkusMain;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The {@code tillgate} command. */
@QuarkusMain
@Command(
        name = "tillgate",
        description = "A multi-tenant payment webhook gateway.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        subcommands = {Serve.class})
public final class Main {
    public static void main(String... arguments) {
        CommandLine command = new CommandLine(new Main()).setExecutionExceptionHandler((failure, line, parsed) -> {
            if (!(failure instanceof StartupFailure)) {
                throw failure;
            }
            line.getErr().println("tillgate: " + failure.getMessage());
            return 1;
        });
        System.exit(command.execute(arguments));
    }
}
