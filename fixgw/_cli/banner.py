"""What `fixgw serve` prints once it is ready."""

from fixgw._fix.stock import path_of
from fixgw_config import Config

_SYMBOLS_SHOWN = 12
_EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def banner(config: Config, source: str, fix_port: int, control_port: int) -> str:
    fix = config.fix
    client = "CLIENT" if fix.accept_any else config.sessions[0].comp_id
    logon = "any SenderCompID" if fix.accept_any else "the configured sessions only"
    tls = "; TLS only" if fix.tls else ""
    control = _EVERYWHERE.get(config.control.host, config.control.host)
    return f"""\
fixgw is ready ({source})

  FIX       {_address(fix.host, fix_port)}  FIX.4.2, FIX.4.4 and FIXT.1.1 (5.0 SP2); {logon}{tls}
  Control   http://{_address(control, control_port)}
  Dashboard http://{_address(control, control_port)}/
  Symbols   {_symbols(config)}
  Market    {_market(config)}
  Clock     {_clock(config)}

Settings for a QuickFIX client (ResetOnLogon=N keeps your numbers, and resends missed fills):

[DEFAULT]
ConnectionType=initiator
SocketConnectHost={_EVERYWHERE.get(fix.host, fix.host)}
SocketConnectPort={fix_port}
HeartBtInt=30
ReconnectInterval=2
StartTime=00:00:00
EndTime=00:00:00
{_tls_hint(config)}ResetOnLogon=Y
FileStorePath=store
DataDictionary={path_of("FIX44").resolve()}

[SESSION]
BeginString=FIX.4.4
SenderCompID={client}
TargetCompID={fix.comp_id}

# Ctrl-C stops the exchange.
"""


def _address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _clock(config: Config) -> str:
    clock = config.clock
    start = f", from {clock.start}" if clock.start else ""
    speed = f", at {clock.speed:g} times real time" if clock.speed != 1 else ""
    if clock.mode == "manual":
        return f"manual{start}; move it with `fixgw ctl clock`"
    return f"real{start}{speed}"


def _tls_hint(config: Config) -> str:
    if not config.fix.tls:
        return ""
    hint = "# Turn on TLS: SocketUseSSL=Y in QuickFIX/J and /Go, or SSLEnable=Y in QuickFIX/n.\n"
    own = "# Give it a client certificate too.\n" if config.fix.tls.client_ca else ""
    return hint + own


def _market(config: Config) -> str:
    market = config.market
    if not market.simulate:
        return "only your clients and the operator trade"
    quiet = "; a symbol that is listed on first use stays quiet" if market.auto_list else ""
    return f"simulated, with seed {market.seed}{quiet}"


def _symbols(config: Config) -> str:
    symbols = [instrument.symbol for instrument in config.instruments]
    text = " ".join(symbols[:_SYMBOLS_SHOWN])
    if len(symbols) > _SYMBOLS_SHOWN:
        text += f" and {len(symbols) - _SYMBOLS_SHOWN} more"
    if config.market.auto_list:
        return f"{text} (any other is listed on first use)" if text else "any, listed on first use"
    return text or "none; list one with `fixgw ctl add SYMBOL`"
