"""The limits that the config cannot change. docs/limits.md lists them all."""

COMP_ID_LENGTH = 64
# Connections that have yet to log on, and the first message of each.
AWAITING_LOGON = 1_000
LOGON_BYTES = 64 * 1024
# Beyond a sequence gap. They are all handled in one turn.
QUEUED_MESSAGES = 1_000
QUEUED_BYTES = 64 * 1024 * 1024
# Messages that resends have been asked for, and that the client has yet to read.
UNSENT_RESENT = 2_500_000
JOURNAL_BYTES = 256 * 1024 * 1024
LOGGED_MESSAGES = 50_000
LOGGED_MESSAGE_BYTES = 16_384
REFUSALS = 1_000
FINDINGS = 10_000
