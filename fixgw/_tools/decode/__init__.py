"""`fixgw decode`: finds the FIX messages in a log, however they are written there."""
