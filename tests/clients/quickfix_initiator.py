"""A stock QuickFIX initiator that runs a settings file. See engine.py for how it is driven.

Nothing of fixgw's is imported, and no setting is added to those in the file.
"""

import json
import sys
import threading

import quickfix

OPTION = [55, 167, 200, 205, 541, 201, 202]
# Each repeating group that the tests send: its count tag, and its members in order.
GROUPS = {
    146: OPTION,
    267: [269],
    295: [299, *OPTION, 132, 133, 134, 135],
    296: [302, 311, 304, 295],
    552: [54, 11, 38, 204],
}

_printing = threading.Lock()


def tell(event, message=None):
    text = message and message.toString().replace("\x01", "|")
    with _printing:
        print(json.dumps([event, text]), flush=True)


class Application(quickfix.Application):
    def onCreate(self, session_id):
        self.session_id = quickfix.SessionID()
        self.session_id.fromString(session_id.toString())

    def onLogon(self, session_id):
        tell("logon")

    def onLogout(self, session_id):
        pass

    def toAdmin(self, message, session_id):
        tell("out", message)

    def fromAdmin(self, message, session_id):
        tell("in", message)

    toApp, fromApp = toAdmin, fromAdmin


def fill(target, pairs, members=None):
    """Takes the fields of a message, or of one entry of a group, off the front of `pairs`."""
    while pairs and (members is None or pairs[0][0] in members):
        if members and target.isSetField(pairs[0][0]):
            return
        tag, value = pairs.pop(0)
        if tag not in GROUPS:
            target.setField(tag, value)
            continue
        for _ in range(int(value)):
            entry = new_entry(tag, pairs[0][0])
            fill(entry, pairs, GROUPS[tag])
            target.addGroup(entry)


def new_entry(count_tag, first_tag):
    members = GROUPS[count_tag][GROUPS[count_tag].index(first_tag) :]
    order = quickfix.IntArray(len(members) + 1)
    for position, tag in enumerate([*members, 0]):
        order[position] = tag
    return quickfix.Group(count_tag, first_tag, order)


def main():
    settings, application = quickfix.SessionSettings(sys.argv[1]), Application()
    store = quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(application, store, settings)
    initiator.start()
    for line in sys.stdin:
        kind, fields = json.loads(line)
        pairs = [part.split("=", 1) for part in fields.split("|") if part]
        message = quickfix.Message()
        message.getHeader().setField(35, kind)
        fill(message, [(int(tag), value) for tag, value in pairs])
        quickfix.Session.sendToTarget(message, application.session_id)
    initiator.stop()


if __name__ == "__main__":
    main()
