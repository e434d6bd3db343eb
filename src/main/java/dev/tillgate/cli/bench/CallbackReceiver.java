package dev.tillgate.cli.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tillgate.platform.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** The merchants' receiver. It only keeps what comes, which is audited after the clock has stopped. */
final class CallbackReceiver implements AutoCloseable {
    private static final byte[] ANSWER = "HTTP/1.1 204 No Content\r\n\r\n".getBytes(UTF_8);

    private final Selector selector = Selector.open();
    private final ServerSocketChannel server =
            ServerSocketChannel.open().bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 4096);
    private final BlockingQueue<Callback> callbacks = new LinkedBlockingQueue<>();
    private final Deque<PendingAnswer> owed = new ArrayDeque<>();
    private final long delayNanos;
    private volatile boolean closed;

    record Callback(long atNanos, LoopbackConnection.Frame request) {}

    private record PendingAnswer(long dueNanos, LoopbackConnection connection) {}

    CallbackReceiver(int delayMs) throws IOException {
        delayNanos = TimeUnit.MILLISECONDS.toNanos(delayMs);
        server.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
        Threads.start("sink", this::run);
    }

    int port() {
        return server.socket().getLocalPort();
    }

    String url() {
        return "http://127.0.0.1:" + port();
    }

    int count() {
        return callbacks.size();
    }

    /** All that has come since the last call, in order. */
    List<Callback> take() {
        List<Callback> taken = new ArrayList<>();
        callbacks.drainTo(taken);
        return taken;
    }

    @Override
    public void close() {
        closed = true;
        selector.wakeup();
    }

    private void run() {
        try (selector;
                server) {
            while (!closed) {
                selector.select(this::serve, owed.isEmpty() ? 0 : 1);
                while (!owed.isEmpty() && System.nanoTime() - owed.element().dueNanos() >= 0) {
                    owed.remove().connection().write(ANSWER);
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void serve(SelectionKey key) {
        try {
            if (key.attachment() instanceof LoopbackConnection connection) {
                LoopbackConnection.Frame request = connection.read();
                if (request != null) {
                    callbacks.add(new Callback(System.nanoTime(), request));
                    owed.add(new PendingAnswer(System.nanoTime() + delayNanos, connection));
                }
                return;
            }
            for (SocketChannel accepted = server.accept(); accepted != null; accepted = server.accept()) {
                accepted.setOption(StandardSocketOptions.TCP_NODELAY, true)
                        .configureBlocking(false)
                        .register(selector, SelectionKey.OP_READ, new LoopbackConnection(accepted));
            }
        } catch (IOException reset) {
            key.cancel();
        }
    }
}
