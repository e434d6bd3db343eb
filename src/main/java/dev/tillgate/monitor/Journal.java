package dev.tillgate.monitor;

import dev.tillgate.platform.Allowance;
import java.time.Clock;
import java.time.Duration;
import java.util.logging.Logger;
import org.jboss.logmanager.ExtLogRecord;
import org.jboss.logmanager.Level;

/** Log lines about single webhooks and callbacks: each one at debug level, and otherwise a few of those that went wrong. */
public final class Journal {
    // One party's outage must not flood the log. The archive and the delivery log have every case.
    private static final int LINES_A_MINUTE = 20;

    private final Logger log;
    private final Allowance lines;

    public Journal(Class<?> writer, Clock clock) {
        this.log = Logger.getLogger(writer.getName());
        this.lines = new Allowance(clock, LINES_A_MINUTE, Duration.ofMinutes(1));
    }

    /** Asked first, so that a line nobody wants costs nothing to build. */
    public boolean wants(boolean wentWrong, String party) {
        return log.isLoggable(Level.DEBUG) || (wentWrong && lines.take(party));
    }

    /** The fields are in the text for people, and under {@code mdc} in JSON for machines. */
    public void write(boolean wentWrong, String message, Fields fields) {
        ExtLogRecord line = new ExtLogRecord(
                wentWrong ? Level.INFO : Level.DEBUG,
                message + " " + fields.values(),
                ExtLogRecord.FormatStyle.NO_FORMAT,
                Journal.class.getName());
        // Set on the record, since Quarkus keeps no diagnostic context on an event loop that serves no request.
        line.setMdc(fields.values());
        line.setLoggerName(log.getName());
        log.log(line);
    }
}
