"""`fixgw certify`: takes a client through suites of steps, and judges each."""
