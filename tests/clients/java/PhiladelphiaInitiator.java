import com.paritytrading.philadelphia.FIXConfig;
import com.paritytrading.philadelphia.FIXConnection;
import com.paritytrading.philadelphia.FIXConnectionStatusListener;
import com.paritytrading.philadelphia.FIXMessage;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.HashMap;
import java.util.Map;

/**
 * A Philadelphia initiator with the default capacities. Its arguments are a port, a BeginString,
 * and a SenderCompID for each session. It has no dictionary, and throws where others would reject.
 */
final class PhiladelphiaInitiator implements FIXConnectionStatusListener {
    private final FIXConnection connection;
    private final Selector selector = Selector.open();

    private PhiladelphiaInitiator(int port, String beginString, String sender) throws IOException {
        FIXConfig config = FIXConfig.newBuilder()
                .setBeginString(beginString)
                .setSenderCompID(sender)
                .setTargetCompID("FIXGW")
                .build();
        var channel = SocketChannel.open(new InetSocketAddress("127.0.0.1", port));
        channel.socket().setTcpNoDelay(true);
        channel.configureBlocking(false).register(selector, SelectionKey.OP_READ);
        connection = new FIXConnection(
                channel, config, PhiladelphiaInitiator::accept, this, System.currentTimeMillis());
    }

    private static void accept(FIXMessage message) {
        Driver.tell("in", message);
    }

    private void receive() {
        try {
            for (int count = 0; count >= 0; ) {
                selector.select(key -> {});
                // It answers session messages as it reads them.
                synchronized (this) {
                    count = connection.receive();
                }
            }
        } catch (IOException error) {
            error.printStackTrace();
            Runtime.getRuntime().halt(1);
        }
    }

    private synchronized void send(String type, String fields) throws IOException {
        FIXMessage message = connection.create();
        connection.setCurrentTimeMillis(System.currentTimeMillis());
        connection.prepare(message, type);
        for (String field : fields.split("\\|")) {
            String[] parts = field.split("=", 2);
            message.addField(Integer.parseInt(parts[0])).setString(parts[1]);
        }
        connection.send(message);
    }

    @Override
    public void logon(FIXConnection from, FIXMessage message) {
        accept(message);
        Driver.tell("logon", from.getSenderCompID());
    }

    @Override
    public void logout(FIXConnection from, FIXMessage message) {
        accept(message);
    }

    @Override
    public void reject(FIXConnection from, FIXMessage message) {
        accept(message);
    }

    @Override
    public void sequenceReset(FIXConnection from) {}

    @Override
    public void close(FIXConnection from, String why) throws IOException {
        throw new IOException(why);
    }

    @Override
    public void tooLowMsgSeqNum(FIXConnection from, long got, long expected) throws IOException {
        throw new IOException("MsgSeqNum is " + got + ", and not " + expected);
    }

    public static void main(String[] arguments) throws Exception {
        Map<String, PhiladelphiaInitiator> sessions = new HashMap<>();
        String version = arguments[1].startsWith("FIXT") ? "|1137=9" : "";
        for (int i = 2; i < arguments.length; i++) {
            var session = new PhiladelphiaInitiator(
                    Integer.parseInt(arguments[0]), arguments[1], arguments[i]);
            sessions.put(arguments[i], session);
            session.send("A", "98=0|108=30|141=Y" + version);
            Thread receiver = new Thread(session::receive);
            receiver.setDaemon(true);
            receiver.start();
        }
        for (Driver.Request request : Driver.requests()) {
            sessions.get(request.sender()).send(request.type(), request.fields());
        }
    }
}
