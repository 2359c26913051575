"""FIX as people read it: found in logs, split into named fields and groups, and safe to print.

It takes whatever it is given, where `_fix` refuses what is wrong. Bytes that are not UTF-8 are held
as surrogates. Nothing here imports the core, since it runs inside users' test processes.
"""
