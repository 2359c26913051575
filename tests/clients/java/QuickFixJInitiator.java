import java.util.HashMap;
import java.util.Map;
import quickfix.ApplicationAdapter;
import quickfix.DefaultMessageFactory;
import quickfix.InvalidMessage;
import quickfix.MemoryStoreFactory;
import quickfix.Message;
import quickfix.SLF4JLogFactory;
import quickfix.Session;
import quickfix.SessionID;
import quickfix.SessionSettings;
import quickfix.SocketInitiator;
import quickfix.field.HeartBtInt;

/** A stock QuickFIX/J initiator that runs a settings file, with the dictionaries in its jar. */
final class QuickFixJInitiator extends ApplicationAdapter {
    private final Map<String, SessionID> sessions = new HashMap<>();

    @Override
    public void onCreate(SessionID id) {
        sessions.put(id.getSenderCompID(), id);
    }

    @Override
    public void onLogon(SessionID id) {
        Driver.tell("logon", id.getSenderCompID());
    }

    @Override
    public void toAdmin(Message message, SessionID id) {
        // It promises a heartbeat that it will not keep, so as to be sent a TestRequest.
        if (id.getSenderCompID().equals("IDLE") && message.isSetField(HeartBtInt.FIELD)) {
            message.setInt(HeartBtInt.FIELD, 1);
        }
        Driver.tell("out", message);
    }

    @Override
    public void toApp(Message message, SessionID id) {
        toAdmin(message, id);
    }

    @Override
    public void fromAdmin(Message message, SessionID id) {
        Driver.tell("in", message.toRawString());
    }

    @Override
    public void fromApp(Message message, SessionID id) {
        fromAdmin(message, id);
    }

    /** The session's dictionaries find the repeating groups. */
    private void send(Driver.Request request) throws InvalidMessage {
        SessionID id = sessions.get(request.sender());
        Session session = Session.lookupSession(id);
        var dictionaries = session.getDataDictionaryProvider();
        var transport = dictionaries.getSessionDataDictionary(id.getBeginString());
        var application = id.isFIXT()
                ? dictionaries.getApplicationDataDictionary(
                        session.getSenderDefaultApplicationVersionID())
                : transport;
        String text = "8=%s|9=0|35=%s|%s|10=000|"
                .formatted(id.getBeginString(), request.type(), request.fields());
        Message message = new Message();
        message.fromString(text.replace('|', '\001'), transport, application, false);
        if (message.getException() != null) {
            throw message.getException();
        }
        session.send(message);
    }

    public static void main(String[] arguments) throws Exception {
        var settings = new SessionSettings(arguments[0]);
        var application = new QuickFixJInitiator();
        var initiator = new SocketInitiator(
                application,
                new MemoryStoreFactory(),
                settings,
                new SLF4JLogFactory(settings),
                new DefaultMessageFactory());
        initiator.start();
        try {
            for (Driver.Request request : Driver.requests()) {
                application.send(request);
            }
        } finally {
            initiator.stop();
        }
    }
}
