import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The lines that pass between a test and an initiator. See ../engine.py. */
final class Driver {
    /** A body starts with the SenderCompID(49) of the session that is to send it. */
    record Request(String type, String sender, String fields) {}

    // No request has a character that JSON would escape.
    private static final Pattern LINE =
            Pattern.compile("\\[\"(\\w+)\", \"49=([^|]+)\\|([^\\\\]*)\"]");

    private Driver() {}

    static Iterable<Request> requests() {
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        return input.lines().map(Driver::parse)::iterator;
    }

    static void tell(String event, Object detail) {
        String text = detail.toString().replace("\\", "\\\\").replace("\"", "\\\"");
        System.out.println("[\"" + event + "\", \"" + text.replace('\001', '|') + "\"]");
    }

    private static Request parse(String line) {
        Matcher parts = LINE.matcher(line);
        if (!parts.matches()) {
            throw new IllegalArgumentException(line);
        }
        return new Request(parts.group(1), parts.group(2), parts.group(3));
    }
}
