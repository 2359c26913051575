"""What one client can make the wire hold. docs/fix.md lists these."""

LOGON_SECONDS = 10
SESSIONS = 10_000
COMP_ID_LENGTH = 64
# Messages that arrived beyond a sequence gap, and their bytes.
EARLY_BYTES = 64 * 1024 * 1024
UNSENT_BYTES = 256 * 1024 * 1024
WAITING_RESENDS = 1_000
JOURNAL_MESSAGES = 250_000
TAP_MESSAGES = 50_000
TAP_MESSAGE_BYTES = 16_384
REFUSALS = 1_000
