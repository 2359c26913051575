"""TLS on the FIX port, with and without client certificates."""

import ssl
from contextlib import suppress

import pytest
import trustme

from fixgw_config import ConfigError, load
from tests.support.server import Server

AUTHORITY, STRANGER = trustme.CA(), trustme.CA()


def write_files(folder):
    issued = AUTHORITY.issue_cert("127.0.0.1")
    issued.cert_chain_pems[0].write_to_path(folder / "server.pem")
    issued.private_key_pem.write_to_path(folder / "server.key")
    AUTHORITY.cert_pem.write_to_path(folder / "clients.pem")
    STRANGER.private_key_pem.write_to_path(folder / "other.key")


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    write_files(folder := tmp_path_factory.mktemp("tls"))
    tls = 'certificate = "server.pem", key = "server.key", client_ca = "clients.pem"'
    server = Server(folder, f"[fix]\ntls = {{ {tls} }}\n[market]\nauto_list = true")
    yield server
    server.stop()


def wrap(client, issuer=AUTHORITY, trusting=AUTHORITY):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    trusting.configure_trust(context)
    if issuer:
        issuer.issue_cert("client.example").configure_cert(context)
    client.socket = context.wrap_socket(client.socket, server_hostname="127.0.0.1")
    return client


def refusals(server):
    return [
        row["reason"]["text"] for row in server.items("/api/sessions") if row["state"] == "refused"
    ]


def test_a_client_trades_resumes_and_is_told_of_a_refusal_over_tls(secure, dial, version):
    stalled = dial(secure, "STALLED")
    stalled.socket.sendall(b"\x16\x03\x01")
    client = wrap(dial(secure, "A", version)).logon()
    client.rest("1", 1, 10, "1.00")
    second = wrap(dial(secure, "A", version))
    second.send_logon()
    second.expect("35=5|58=ALREADY_LOGGED_ON")
    client.logout()

    wrap(client.connect()).logon().send("2", "7=2|16=2")

    client.expect_only("11=1|43=Y")


@pytest.mark.parametrize(
    ("how", "words"),
    [
        (lambda client: client, "this port needs TLS"),
        (lambda client: wrap(client, issuer=None), "needs a certificate signed by client_ca"),
        (lambda client: wrap(client, issuer=STRANGER), "must be signed by client_ca"),
        (lambda client: wrap(client, trusting=STRANGER), "may not trust"),
    ],
)
def test_a_failed_handshake_is_listed_with_its_mend(secure, dial, how, words):
    before = len(refusals(secure))

    with suppress(OSError):
        client = how(dial(secure, "NOBODY"))
        client.send_logon()
        assert b"35=A" not in client.socket.recv(4096)

    while len(refusals(secure)) == before:
        pass
    assert words in refusals(secure)[-1]
    assert "NOBODY" not in [row["comp_id"] for row in secure.items("/api/sessions")]


def test_without_client_ca_any_client_may_connect(tmp_path, dial):
    write_files(tmp_path)
    server = Server(tmp_path, '[fix.tls]\ncertificate = "server.pem"\nkey = "server.key"')
    client = wrap(dial(server), issuer=None).logon()
    dial(server, "STALLED")

    server.stop()

    client.expect("35=5|58=SHUTDOWN")


def test_tls_to_a_plain_port_is_explained(server, dial):
    with suppress(OSError):
        wrap(dial(server))

    assert "the client is starting TLS" in refusals(server)[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('certificate = "gone.pem"', "fix.tls.certificate: .*gone.pem: No such file"),
        ('certificate = "server.pem"', "not a PEM certificate and its PEM key"),
        ('certificate = "server.pem"\nkey = "other.key"', "fix.tls.key: it is not the key"),
        ('certificate = "server.pem"\nkey = "server.key"\nclient_ca = "server.key"', "no PEM cert"),
    ],
)
def test_files_that_will_not_do_are_named(tmp_path, keys, words):
    write_files(tmp_path)
    (tmp_path / "my.toml").write_text(f"[fix.tls]\n{keys}")

    with pytest.raises(ConfigError, match=words):
        load(tmp_path / "my.toml")
