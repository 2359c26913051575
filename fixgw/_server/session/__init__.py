"""The FIX port, and the sessions on it: logon, receiving, sending, the journal and faults."""
