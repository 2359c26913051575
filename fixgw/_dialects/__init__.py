"""How each counterparty speaks FIX. Only a dialect knows what an application message's tags mean.

`dialect.py` says what a dialect is. It reads a message into one of `requests.py`, and writes one of
`replies.py`.
"""
