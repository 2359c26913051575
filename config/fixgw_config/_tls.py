"""TLS on the FIX port."""

import ssl
from pathlib import Path
from typing import Annotated, NoReturn, Self

from pydantic import AfterValidator, ValidationInfo, model_validator

from ._paths import locate
from ._table import Table, problem


def _file(name: Path, info: ValidationInfo) -> Path:
    """A relative path starts at the config's own folder."""
    folder: Path = (info.context or {}).get("folder", Path())
    path = locate(str(name), folder)
    try:
        path.open("rb").close()
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    return path.absolute()


File = Annotated[Path, AfterValidator(_file)]


class Tls(Table):
    certificate: File
    # It may be in the certificate's file instead.
    key: File | None = None
    client_ca: File | None = None

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self._context()
        return self

    def _context(self) -> ssl.SSLContext:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            context.load_cert_chain(self.certificate, self.key, _no_passphrase)
        except ssl.SSLError as error:
            if error.reason == "KEY_VALUES_MISMATCH":
                raise problem("it is not the key of that certificate", "key") from None
            text = "these are not a PEM certificate and its PEM key; convert them with openssl"
            raise problem(text, "certificate") from None
        if self.client_ca:
            context.verify_mode = ssl.CERT_REQUIRED
            try:
                context.load_verify_locations(self.client_ca)
            except ssl.SSLError:
                raise problem("it holds no PEM certificate", "client_ca") from None
        return context


def _no_passphrase() -> NoReturn:
    """OpenSSL would otherwise ask on the terminal."""
    raise problem("it is encrypted; remove its passphrase with `openssl pkey`", "key")
